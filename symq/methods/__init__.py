"""How results are derived."""
