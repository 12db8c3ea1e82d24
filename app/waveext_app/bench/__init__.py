"""Benchmarks. Each suite is a module with ``run(quick) -> Iterator[Table]``."""
