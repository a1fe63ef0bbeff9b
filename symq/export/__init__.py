"""Derived results as numeric functions."""
