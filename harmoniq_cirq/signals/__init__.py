"""Reads, writes and synthesizes signals, and turns them into weighted states. No Cirq."""
