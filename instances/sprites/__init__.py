"""The stock of a texture atlas."""
