"""Cures for coherent and slow errors, which change no circuit's action on a perfect machine."""
