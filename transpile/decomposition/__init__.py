"""Breaks one gate down into steps, or says why it can't be run."""
