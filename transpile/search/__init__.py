"""Weighs the ways to run a circuit against each other."""
