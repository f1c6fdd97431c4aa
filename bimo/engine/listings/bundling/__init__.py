"""Bundling the listings that a team has made itself."""
