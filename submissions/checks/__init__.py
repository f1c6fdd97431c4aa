"""FDA's rules for files."""
