"""Reproduces the paper's two studies."""
