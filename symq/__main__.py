"""`python -m symq`."""

from symq.cli import main

main()
