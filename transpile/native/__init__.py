"""Rewrites a placed program into the device's own gates, and packs these into layers."""
