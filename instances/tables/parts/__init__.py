"""The rows of a list, examined and parsed a whole column at a time."""
