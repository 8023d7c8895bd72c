"""Reads a user's Cirq circuit, and finds the patterns that have a construction of their own."""
