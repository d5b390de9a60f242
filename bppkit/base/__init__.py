"""What every part may use: errors, limits, options, exact numbers, arrays and files."""
