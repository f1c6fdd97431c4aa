"""Subject listings by site."""
