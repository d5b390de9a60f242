"""Sequential value correction, for jobs of many different parts."""
