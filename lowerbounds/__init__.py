"""Lower bounds, each with the evidence that `verify` rechecks."""
