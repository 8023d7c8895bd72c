"""What the compiler returns, and the forms in which it is drawn and stored."""
