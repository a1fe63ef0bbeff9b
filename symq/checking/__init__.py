"""Judging what people have written, against a model."""
