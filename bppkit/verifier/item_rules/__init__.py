"""The checks of the rules between items, and of the bounds that rest on them."""
