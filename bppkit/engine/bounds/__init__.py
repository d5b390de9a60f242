"""The bounds of an instance outside a solve: each by itself, and the best of them."""
