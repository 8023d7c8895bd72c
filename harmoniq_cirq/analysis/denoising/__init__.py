"""Denoising by projection on the augmented state, with its settings given or chosen."""
