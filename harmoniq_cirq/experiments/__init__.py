"""The paper's two studies."""
