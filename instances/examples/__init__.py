"""Small jobs that ship with the package."""
