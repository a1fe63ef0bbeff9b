"""The numeric code that exported modules carry with them. It imports nothing of symq, and no two names are the same."""
