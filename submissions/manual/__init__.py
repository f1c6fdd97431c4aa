"""The manual in docs/, as the site's Help pages."""
