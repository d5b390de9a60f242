"""The builders of the models, which the exact methods and `formulate` share."""
