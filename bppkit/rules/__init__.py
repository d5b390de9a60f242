"""The rules on what a bin may hold, apart from its geometry, in the terms of a `Problem`."""
