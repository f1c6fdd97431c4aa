"""Conditions written as SAS WHERE clauses. They are parsed, never run as code."""
