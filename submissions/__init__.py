"""Module5's core: studies, stored files, builds, pages and the command line."""
