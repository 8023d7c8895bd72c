"""Principal components from circuits: by phase estimation, and from shots."""
