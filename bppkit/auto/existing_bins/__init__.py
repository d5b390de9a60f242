"""The search for the least cost, and then the fewest moves, from bins that exist."""
