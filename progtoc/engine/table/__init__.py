"""The table of contents, and the programs' copies that it links to."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
