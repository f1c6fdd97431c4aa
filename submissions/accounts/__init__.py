"""Signing in, accounts, and their roles in studies."""
