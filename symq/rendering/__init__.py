"""Views of a derivation: LaTeX, text, JSON and PDF."""
