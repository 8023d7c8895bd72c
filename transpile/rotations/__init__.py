"""A circuit as rotations about Pauli strings and one Clifford gate, and back again."""
