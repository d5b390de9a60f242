"""The default for boxes."""
