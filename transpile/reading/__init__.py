"""Reads a Cirq circuit into operations on wires, and defers its measurements."""
