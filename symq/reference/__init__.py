"""The same quantities by brute force. Nothing here shares a formula with the methods."""
