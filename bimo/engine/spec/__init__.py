"""What the team asks for: the spec workbook, its default rules, and clinsite's layout."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
