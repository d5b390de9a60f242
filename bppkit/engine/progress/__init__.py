"""What a caller learns of a solve while it runs: each better solution, and a log."""
