"""Sheets and boxes of which some must be together."""
