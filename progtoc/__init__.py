"""The table of contents of the submitted programs."""

from submissions.engine.moved import keep_released_names

TITLE = "Program contents"

keep_released_names(__name__)
