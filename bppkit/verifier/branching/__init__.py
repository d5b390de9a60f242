"""The recheck of a branching tree, which proves a bound for bars above that of the LP."""
