"""The searches of `auto` for bars, which have one dimension."""
