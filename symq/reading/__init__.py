"""Text to expressions and models. Nothing that is read is ever executed."""
