"""Compiles the sampler's whole shots: loading, shift, further circuits and measurement."""
