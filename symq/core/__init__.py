"""Derivations as data, and the kernel that judges their steps."""
