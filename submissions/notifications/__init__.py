"""Notifications as their readers get them: on a page, and by email. `submissions.notifying` makes them."""
