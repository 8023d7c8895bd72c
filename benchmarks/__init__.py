"""Measurements against rivals. Run one with `make bench BENCH=NAME`."""
