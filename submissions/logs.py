"""Keeping the studies' data out of the server's log."""

import logging
import traceback
from typing import Any


class WithoutValues(logging.Formatter):
    """An exception's message may quote a cell, such as a disclosed amount, so only its kind and place are kept."""

    def formatException(self, error: Any) -> str:
        kind, _exception, trace = error
        return "".join([*traceback.format_tb(trace), kind.__name__])
