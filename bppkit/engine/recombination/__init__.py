"""Children of saved solutions: checking the parents, crossing them, and evolving them."""
