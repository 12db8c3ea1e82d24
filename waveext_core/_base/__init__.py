"""What every layer uses: errors, type aliases, BLAS threads and atomic writes."""
