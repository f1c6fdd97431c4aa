"""Which SDTM domains each form collects."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
