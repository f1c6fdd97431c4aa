"""The HTTP server in front of Django."""

import tempfile
from typing import Any

import click
import waitress
from django.conf import settings

from submissions.engine import limits

BEHIND_PROXY = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}


def listen(host: str, port: int) -> Any:
    """Waitress's server, with its port open."""
    from submissions.wsgi import application

    tempfile.tempdir = str(settings.SCRATCH)  # waitress spools uploads there
    proxy = BEHIND_PROXY if settings.PUBLIC_URL.startswith("https:") else {}
    try:
        return waitress.create_server(
            application,
            host=host,
            port=port,
            threads=8,
            ident="module5",
            channel_timeout=1800,
            max_request_body_size=(limits.limit("UPLOAD_MB") + 1) * 1_000_000,
            connection_limit=500,
            **proxy,
        )
    except OSError as error:
        message = f"Port {port} cannot be used ({error.strerror}). Choose another with --port."
        raise click.ClickException(message) from error
