"""Tables, listings and figures, combined into one bookmarked PDF."""
