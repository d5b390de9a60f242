"""The steps from an instance to a verified solution, and the table of methods."""
