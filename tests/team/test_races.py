import os
import subprocess
import sys
from pathlib import Path


def test_overlapping_changes_neither_deadlock_nor_miss_each_other(new_database, tmp_path):
    variables = {
        "MODULE5_HOME": str(tmp_path),
        "MODULE5_DATABASE_URL": new_database(),
        "DJANGO_SETTINGS_MODULE": "submissions.settings",
    }
    script = [sys.executable, "-P", Path(__file__).with_name("races.py")]
    ran = subprocess.run(script, env=os.environ | variables, capture_output=True, text=True, timeout=120)
    assert ran.returncode == 0, ran.stderr
