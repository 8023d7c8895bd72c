"""Reads circuits that other programs wrote: OpenQASM 2 and 3, and Qiskit's objects."""
