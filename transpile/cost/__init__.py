"""What a scheduled circuit costs, and how well it should run."""
