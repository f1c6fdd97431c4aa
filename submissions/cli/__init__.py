"""The `module5` command."""
