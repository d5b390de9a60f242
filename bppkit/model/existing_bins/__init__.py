"""The bins that exist: what they hold, and their pins as other rules."""
