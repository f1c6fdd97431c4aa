"""The annotated CRF, bookmarked by visit, form and domain."""

from submissions.engine.moved import keep_released_names

TITLE = "Annotated CRF"

keep_released_names(__name__)
