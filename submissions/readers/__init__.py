"""The processes that read users' files, so that the web process never does."""
