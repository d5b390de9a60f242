"""Exact models on general solvers, to measure the other methods against."""
