"""Runs the build's child once for each job, and copies what it left for any later job that is the same.

For tests of what happens after a build: python -m tests.web.remembered FOLDER
"""

import hashlib
import os
import runpy
import shutil
import sys
from pathlib import Path

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    job = (folder / "job.json").read_text().replace(str(folder), "")  # it names its inputs by their hashes
    remembered = Path(os.environ["MODULE5_HOME"], "remembered", hashlib.sha256(job.encode()).hexdigest())
    if remembered.exists():
        shutil.copytree(remembered, folder, dirs_exist_ok=True)
    else:
        runpy.run_module("submissions.builds.child", run_name="__main__")
        shutil.copytree(folder, remembered)
