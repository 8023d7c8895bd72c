"""Denoising: the paper's projection, and the default that chooses everything from the data."""
