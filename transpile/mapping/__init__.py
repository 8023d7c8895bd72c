"""Maps a circuit that was read onto the chip: patterns on sites of their own, the rest routed."""
