"""The recheck of the bounds that rest on which pieces may share a bin."""
