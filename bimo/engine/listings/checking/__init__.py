"""Checking the listings: their columns, the finished file, and their counts against clinsite."""
