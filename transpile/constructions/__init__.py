"""Circuits that are known to be short on a grid, for shifts and Fourier transforms."""
