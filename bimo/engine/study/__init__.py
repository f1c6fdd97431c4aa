"""The study's data: its subjects, sites, arms and records, and what their words mean."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
