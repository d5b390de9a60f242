"""Exact models that a user may change, solve, export and read back."""
