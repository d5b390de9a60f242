"""Among guillotine plans of equal cost, one that is easy to saw and leaves good offcuts."""
