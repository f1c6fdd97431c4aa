"""What the core knows of the kinds of deliverable: their packages, what each declares, and their files."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
