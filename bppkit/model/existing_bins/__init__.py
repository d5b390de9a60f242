"""The bins that exist: their names, what they hold, and their pins as other rules."""
