"""Starting builds, running them on a worker, and their pages."""
