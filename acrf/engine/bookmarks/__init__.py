"""Writing the bookmarks, and proving that nothing else changed."""
