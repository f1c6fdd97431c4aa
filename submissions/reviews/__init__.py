"""From draft, through review, to release."""
