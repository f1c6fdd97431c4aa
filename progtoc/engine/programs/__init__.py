"""The programs and their logs: telling them apart, pairing them, and what each did."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
