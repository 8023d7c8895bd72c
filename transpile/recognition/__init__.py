"""Finds shifts and dense blocks of phases among a circuit's steps."""
