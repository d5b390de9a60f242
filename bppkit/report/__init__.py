"""Plans for people: pages, drawings and tables."""
