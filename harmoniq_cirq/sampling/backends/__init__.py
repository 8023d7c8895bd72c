"""The places where shots run."""
