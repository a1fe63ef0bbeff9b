"""What a system is. No results live here."""
