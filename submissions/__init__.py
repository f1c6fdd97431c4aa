"""Module5's core: studies, stored files, builds, pages and the command line."""

from submissions.engine.moved import keep_released_names

keep_released_names(__name__)
