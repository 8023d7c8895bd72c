"""What a run stores, and the file that holds it."""
