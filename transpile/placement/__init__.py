"""Finds the qubits on which a construction loses the least fidelity."""
