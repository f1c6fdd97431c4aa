"""Template tags of the BIMO package's pages."""
