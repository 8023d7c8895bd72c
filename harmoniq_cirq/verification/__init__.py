"""Checks a compiled circuit against its source, without the compiler's reading of that source."""
