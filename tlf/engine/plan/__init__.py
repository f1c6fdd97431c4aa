"""What goes into the bundle, in which order and under which title."""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
