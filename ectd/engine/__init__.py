"""Checking a laid-out package, and writing what goes with it."""
