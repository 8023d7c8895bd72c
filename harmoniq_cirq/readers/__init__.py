"""Turns other programs' circuits into Cirq's: OpenQASM and Qiskit."""
