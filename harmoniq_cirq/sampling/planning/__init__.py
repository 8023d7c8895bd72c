"""From settings, or from a stored run, to compiled circuits and batches of shots."""
