"""Existing bins: which layout is which bin, which pieces stay, and how many must move."""
