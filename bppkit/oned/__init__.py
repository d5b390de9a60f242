"""Methods for bars."""
