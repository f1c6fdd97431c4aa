"""Reading R programs."""
