"""Stock with open sides: each search asks whether the items fit in a smaller size."""
