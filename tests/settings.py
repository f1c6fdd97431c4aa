"""The product's settings, in a home folder that lasts as long as the test run."""

import atexit
import os
import shutil
import tempfile

for name in [
    name
    for name in os.environ
    if name.startswith("MODULE5_") and not name.startswith(("MODULE5_TEST", "MODULE5_REFERENCE", "MODULE5_SOFFICE"))
]:
    del os.environ[name]  # a developer's own installation is no place for tests
os.environ["MODULE5_HOME"] = tempfile.mkdtemp(prefix="module5-tests-")
os.environ["XDG_CACHE_HOME"] = os.path.join(os.environ["MODULE5_HOME"], "user-cache")
os.environ["MODULE5_MAX_REQUESTS_PER_MINUTE"] = "100000"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it: NumPy's idle threads would spin
atexit.register(shutil.rmtree, os.environ["MODULE5_HOME"], ignore_errors=True)

from submissions.settings import *  # noqa: E402, F403

WHITENOISE_AUTOREFRESH = True  # or each new test client lists all the static files
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
