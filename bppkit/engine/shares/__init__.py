"""What makes an even share the same wherever it is computed."""
