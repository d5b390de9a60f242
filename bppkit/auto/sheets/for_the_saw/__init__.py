"""The search among guillotine plans of equal cost for one that saws easily, with good offcuts."""
