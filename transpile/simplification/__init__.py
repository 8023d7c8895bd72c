"""Shortens a circuit before it is routed, by exact rules that hold on any device."""
