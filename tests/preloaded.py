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
    submissions.cli.main submissions.example.files tests.warm
"""

for module in MODULES.split():
    import_module(module)
for kind in kind_names():
    kind_module(kind, "job")
    engine = kind_module(kind, "engine")
    for found in pkgutil.walk_packages(engine.__path__, f"{engine.__name__}."):
        import_module(found.name)
PBKDF2PasswordHasher.iterations = 1000  # a stored hash names its own number, so the released ones still open
gc.freeze()  # or each fork's collector would visit, and so copy, all of it
