"""Looking after an installation: health, cleaning, backup and restore."""
