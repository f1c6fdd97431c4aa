"""Django's settings. What differs between installations comes from MODULE5_* environment variables."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url

from submissions.home import folder_in_home, home, secret_key
from submissions.kinds.packages import kind_names
from submissions.services import REDIS_RETRIES, s3_storages, with_verified_tls

HOME = home()
SCRATCH = folder_in_home("scratch")
CACHE = folder_in_home("cache")
# A wheel carries templates/, static/ and docs/ inside the package. A checkout has them beside it.
PACKAGE = Path(__file__).parent
SITE = PACKAGE / "site" if (PACKAGE / "site").is_dir() else PACKAGE.parent

DEBUG = False
SECRET_KEY = os.environ.get("MODULE5_SECRET_KEY") or secret_key()
PUBLIC_URL = os.environ.get("MODULE5_URL", "").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", *filter(None, [urlsplit(PUBLIC_URL).hostname])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
if PUBLIC_URL.startswith("https:"):  # which a proxy in front provides
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 31_536_000
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_REDIRECT_EXEMPT = ["^health/$"]
ROOT_URLCONF = "submissions.urls"
USE_TZ = True
TIME_ZONE = os.environ.get("MODULE5_TIME_ZONE", "UTC")
USE_I18N = False
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "submissions",
    *kind_names(),
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "axes",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "submissions.middleware.Sessions",
    "django.middleware.common.CommonMiddleware",
    "submissions.middleware.guard",
    "submissions.admission.AdmitBodies",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "submissions.middleware.limit_requests",
    "submissions.middleware.end_idle_sessions",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "submissions.middleware.CleanText",
    "submissions.middleware.ExplainRefusals",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [SITE / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["submissions.templatetags.module5", "django.contrib.humanize.templatetags.humanize"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 100_000}}}
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "module5.sqlite3",
        # The web server and the worker both write.
        "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": "PRAGMA journal_mode=WAL"},
    }
}
if url := os.environ.get("MODULE5_DATABASE_URL"):
    DATABASES["default"] = dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)

STORAGES: dict[str, Any] = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": {"location": HOME / "files"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if bucket := os.environ.get("MODULE5_S3_BUCKET"):  # its credentials come from AWS's usual variables
    STORAGES |= s3_storages(bucket, os.environ.get("MODULE5_S3_ENDPOINT") or None)
STATIC_URL = "/static/"
STATICFILES_DIRS = [SITE / "static"]
WHITENOISE_USE_FINDERS = True  # an installed wheel serves its own files, with no collectstatic
FILE_UPLOAD_HANDLERS = ["submissions.spooling.SpoolingHandler"]
FILE_UPLOAD_TEMP_DIR = SCRATCH
DATA_UPLOAD_MAX_NUMBER_FILES = 200  # the upload page sends more than this in several requests
DATA_UPLOAD_MAX_NUMBER_FIELDS = 100_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 20_000_000

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "dashboard"
LOGOUT_REDIRECT_URL = "sign-in"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "submissions.accounts.sign_on.Backend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_WHITELIST_CALLABLE = "submissions.accounts.sign_on.is_sign_on"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
IDLE_SECONDS = 60 * float(os.environ.get("MODULE5_IDLE_MINUTES", 30))
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
PASSWORD_RESET_TIMEOUT = 86_400

OIDC_ISSUER = os.environ.get("MODULE5_OIDC_ISSUER", "")
OIDC_RP_CLIENT_ID = os.environ.get("MODULE5_OIDC_CLIENT_ID", "")
OIDC_RP_CLIENT_SECRET = os.environ.get("MODULE5_OIDC_CLIENT_SECRET", "")
OIDC_RP_SIGN_ALGO = "RS256"
OIDC_RP_SCOPES = "openid email profile"  # Entra ID sends the sign-in name only with the profile
OIDC_TRUST_EMAIL = os.environ.get("MODULE5_OIDC_TRUST_EMAIL", "").lower()
if OIDC_TRUST_EMAIL not in ("", "verified", "always"):
    raise SystemExit("MODULE5_OIDC_TRUST_EMAIL must be verified or always, or be left unset.")
OIDC_USE_PKCE = True
OIDC_TIMEOUT = 10

EMAIL_HOST = os.environ.get("MODULE5_SMTP_HOST", "")
EMAIL_PORT = int(os.environ.get("MODULE5_SMTP_PORT", 587))
EMAIL_HOST_USER = os.environ.get("MODULE5_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("MODULE5_SMTP_PASSWORD", "")
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = EMAIL_PORT not in (25, 465)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = os.environ.get("MODULE5_MAIL_FROM", "module5@localhost")

CELERY_BROKER_URL = os.environ.get("MODULE5_BROKER_URL", "filesystem://localhost//")
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 3, "socket_timeout": 10}
QUEUE_FOLDER = folder_in_home("queue") if CELERY_BROKER_URL.startswith("filesystem") else None
if QUEUE_FOLDER:
    CELERY_BROKER_TRANSPORT = "submissions.builds.folder_queue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(QUEUE_FOLDER)}
if CELERY_BROKER_URL.startswith("redis"):
    CELERY_BROKER_URL = with_verified_tls(CELERY_BROKER_URL)
    CELERY_BROKER_TRANSPORT_OPTIONS |= REDIS_RETRIES
CELERY_WORKER_POOL = "threads"  # Celery's default pool fails on Windows; each build has its own process anyway
CELERY_WORKER_CONCURRENCY = int(os.environ.get("MODULE5_BUILDS_AT_ONCE", 2))
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A running build whose worker has been silent this long, or a queued one sent this long ago, is sent again.
SILENCE_SECONDS = float(os.environ.get("MODULE5_SILENCE_SECONDS", 60))
BUILD_ATTEMPTS = 3

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "submissions.logs.WithoutValues",
            "fmt": "{asctime} {levelname} {name}: {message}",
            "style": "{",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        name: {"level": "ERROR"} for name in ("django.request", "waitress.queue", "fontTools", "axes", "pypdf")
    },
}
