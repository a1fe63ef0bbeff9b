"""Symbolic queueing theory that shows and checks its work."""
