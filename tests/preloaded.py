"""What the warm process of tests/warm.py imports before it forks. Nothing here may read Django's settings."""

import gc
import pkgutil
from importlib import import_module

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from submissions.kinds.packages import kind_module, kind_names

MODULES = """
    celery.app.base celery.apps.worker celery.worker.consumer kombu.transport.redis psycopg pydantic.main
    django.core.handlers.wsgi django.core.management.commands.migrate django.db.models
    django.forms django.template.defaulttags django.test django.views.generic
    django.core.management.commands.shell django.db.migrations.executor
    annotated_types jwt openpyxl smtplib sqlite3 statistics pandas pytest requests waitress
    fontTools.varLib.instancer narwhals._pandas_like.dataframe pyarrow.parquet pyarrow.pandas_compat pypdf
    submissions.cli.main submissions.example.files tests.warm
"""


def import_all_of(package):
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        import_module(found.name)


for module in MODULES.split():
    import_module(module)
for name in "checks", "comparing", "formats":
    import_all_of(import_module(f"submissions.{name}"))
for kind in kind_names():
    kind_module(kind, "job")
    import_all_of(kind_module(kind, "engine"))
PBKDF2PasswordHasher.iterations = 1000  # a stored hash names its own number, so the released ones still open
gc.freeze()  # or each fork's collector would visit, and so copy, all of it
