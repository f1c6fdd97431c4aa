"""The BIMO package: clinsite.xpt and subject listings by site."""

from submissions.engine.moved import keep_released_names

TITLE = "BIMO package"

keep_released_names(__name__)
