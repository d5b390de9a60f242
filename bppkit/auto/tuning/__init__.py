"""The tuning of `auto` that is fixed when the package is built, with a module for each kind of job.

These are rates, chances and amounts of work that benchmarks have chosen. Changing one changes how
well a search does, and never whether its plan is valid. The tuning that a user can change for one
solve is in `auto.settings`.
"""
