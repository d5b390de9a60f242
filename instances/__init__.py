"""Readers, generators, examples and the catalogue of known optima."""
