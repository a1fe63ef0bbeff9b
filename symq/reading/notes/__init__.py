"""Formulas as people write them in notes: found in a document, cut into statements, and read tolerantly."""
