"""What the counts say beyond their frequencies: the state, and whether the shift ran."""
