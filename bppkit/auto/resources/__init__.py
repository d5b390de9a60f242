"""Searches for the most value, and for bars under limits."""
