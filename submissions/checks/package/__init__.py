"""FDA's rules for a study's files taken together."""
