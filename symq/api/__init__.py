"""What programs call. Only the names that `symq` itself exports are public."""
