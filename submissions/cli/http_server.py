"""The HTTP server in front of Django: its threads, and how many connections it takes."""

import sys
import tempfile
from typing import Any

import click
import waitress
from django.conf import settings
from waitress.server import BaseWSGIServer
from waitress.task import ThreadedTaskDispatcher

from submissions.admission import SMALL_BODY_BYTES, Lane, upload_allowance
from submissions.cli.http_channel import Channel
from submissions.engine.operating_system import check_port_is_free, raise_open_file_limit
from submissions.readers.pool import FOR_DATASETS, FOR_PAGES

BEHIND_PROXY = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
# So that eight are left, however many pages wait for a reader.
PAGE_THREADS = 8 + FOR_PAGES.most_callers + FOR_DATASETS.most_callers
THREADS = {Lane.PAGES: PAGE_THREADS, Lane.ADMISSION: 2, Lane.UPLOADS: 3, Lane.CHECKS: 4}
MOST_CONNECTIONS = 500  # Windows has no poll(), and its select() takes 512 sockets
FILES_PER_CONNECTION = 2  # its socket, and a body or a download
FILES_FOR_THE_REST = 136  # the threads' database connections and files, and the pipes to other processes
# A page gives up Python's lock at every query. By default a busy thread then keeps it for 5 ms.
SWITCH_SECONDS = 0.0005


class Lanes:
    """Hands each task to the threads of its lane. One that waits there holds no thread."""

    def __init__(self) -> None:
        self.dispatchers = {lane: ThreadedTaskDispatcher() for lane in Lane}
        for lane, dispatcher in self.dispatchers.items():
            dispatcher.set_thread_count(THREADS[lane])

    def add_task(self, task: Any) -> None:
        self.dispatchers[task.lane].add_task(task)

    def shutdown(self) -> None:
        for dispatcher in self.dispatchers.values():
            dispatcher.shutdown(timeout=2)


def listen(host: str, port: int) -> Any:
    """Waitress's server, with its port open."""
    from submissions.wsgi import application

    tempfile.tempdir = str(settings.SCRATCH)  # waitress spools uploads there
    sys.setswitchinterval(SWITCH_SECONDS)
    proxy = BEHIND_PROXY if settings.PUBLIC_URL.startswith("https:") else {}
    sockets: dict[int, Any] = {}
    try:
        check_port_is_free(host, port)
        server = waitress.create_server(
            application,
            map=sockets,
            _dispatcher=Lanes(),
            host=host,
            port=port,
            ident="module5",
            channel_timeout=1800,
            asyncore_use_poll=True,  # select() fails on a descriptor past 1,023
            recv_bytes=SMALL_BODY_BYTES,
            inbuf_overflow=2 * SMALL_BODY_BYTES + 1,
            max_request_body_size=upload_allowance().most_bytes,
            connection_limit=_connection_limit(),
            **proxy,
        )
    except OSError as error:
        message = f"Port {port} cannot be used ({error.strerror}). Choose another with --port."
        raise click.ClickException(message) from error
    for listener in sockets.values():  # a host's name may stand for several addresses
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = Channel
            server.effective_port = listener.effective_port
    return server


def _connection_limit() -> int:
    """Further clients wait to be accepted, so that the process never runs out of descriptors."""
    open_files = raise_open_file_limit(MOST_CONNECTIONS * FILES_PER_CONNECTION + FILES_FOR_THE_REST)
    return max((open_files - FILES_FOR_THE_REST) // FILES_PER_CONNECTION, THREADS[Lane.PAGES])
