"""Looking into a stored dataset in the browser: its variables, rows and values."""
