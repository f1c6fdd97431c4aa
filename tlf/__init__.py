"""Tables, listings and figures, combined into one bookmarked PDF."""

from submissions.engine.moved import keep_released_names

TITLE = "Combined TLFs"

keep_released_names(__name__)
