"""Constructions of the shift X^x, on numbered wires that are not yet placed on a chip."""
