"""The rules between items as a user states them, turned into what an `Instance` holds.

A rule may come from a JSON file, from a list's columns, from an option or a keyword, or from the
saved job that an input is checked against. `gathering` collects them all.
"""
