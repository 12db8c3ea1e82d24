"""The paper's test problems and published numbers, for the report and the benchmarks."""
