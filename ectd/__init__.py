"""The package: a study's released deliverables and its own data, as one tree for the publisher."""

TITLE = "Package"
