"""Checks of each count against data that its rule does not read."""
