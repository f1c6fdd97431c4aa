"""The pages of the BIMO package."""
