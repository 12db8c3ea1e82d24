"""From a domain and a function to numbers: grid, basis, samples, checks and budget."""
