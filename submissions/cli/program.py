"""The installed `module5` script. A program that calls `main`, or runs `-m submissions`, gets Python's usual exit."""

import os
import sys

from submissions.cli.main import main
from submissions.cli.running import BuildEnded


def run() -> None:
    try:
        main(prog_name="module5")
    except BuildEnded as ended:
        # Python would go on to take apart all that it has loaded, which is a noticeable part of a small build.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(ended.status)
