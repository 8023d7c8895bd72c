"""OpenQASM 2 and 3: text is parsed into statements, which are run to build a circuit."""
