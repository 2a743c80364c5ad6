"""The solver's benchmarks: `python -m benchmarks.solver --help`."""
