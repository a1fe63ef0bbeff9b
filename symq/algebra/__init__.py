"""Products, sums, convergence and textbook forms."""
