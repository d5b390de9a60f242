"""Methods for sheets."""
