"""The page, and the JSON interface that it uses."""
