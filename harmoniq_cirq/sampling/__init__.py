"""Draws a plan of shots, runs it on a backend, and stores the counts."""
