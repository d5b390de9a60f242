"""The rules between items: which must be apart or together, and where they may go."""
