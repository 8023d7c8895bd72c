"""Estimates the noise, and brings signals to a form in which it is white."""
