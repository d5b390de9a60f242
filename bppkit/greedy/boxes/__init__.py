"""Loading one container with blocks of boxes, each into a largest free space."""
