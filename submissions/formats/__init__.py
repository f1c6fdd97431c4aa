"""Readers and writers that every kind of deliverable shares. Nothing here imports Django."""
