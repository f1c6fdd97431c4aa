"""The broker of one machine: a folder in which each file is a whole message.

It stands in for kombu's filesystem transport, which names a file before it has written it: a worker that reads the file
in between ends. This one takes no lock, and so is the same on every system. A message may be lost or, on Windows,
delivered twice. Neither matters: see `recovery` and `worker.claim`.
"""

import logging
import os
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import virtual
from kombu.utils.json import dumps, loads

log = logging.getLogger(__name__)
PLACE_HEADER = "place"  # the message with the lowest number is handed out first


class Channel(virtual.Channel):
    do_restore = False  # the database knows which builds wait

    @property
    def _folder(self) -> Path:
        return Path(self.connection.client.transport_options["folder"])

    def _put(self, queue: str, message: dict[str, Any], **_: Any) -> None:
        place = message["headers"].get(PLACE_HEADER, 0)
        path = self._folder / f"{place:020}_{uuid.uuid4()}.{queue}.msg"
        partial = path.with_suffix(".partial")
        try:
            partial.write_text(dumps(message), encoding="utf-8", newline="\n")
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

    def _get(self, queue: str, timeout: float | None = None) -> dict[str, Any]:
        for path in self._waiting(queue):
            try:
                content = path.read_bytes()
                path.unlink()
            except OSError:
                continue  # another worker has taken it, or a virus scanner holds it for now
            if message := _message_in(content):
                return message
            log.warning("%s in the queue was no whole message, and is dropped. No build is lost by that", path.name)
        raise Empty

    def _waiting(self, queue: str) -> list[Path]:
        return sorted(self._folder.glob(f"*.{queue}.msg"))

    def _size(self, queue: str) -> int:
        return len(self._waiting(queue))

    def _purge(self, queue: str) -> int:
        paths = self._waiting(queue)
        for path in paths:
            path.unlink(missing_ok=True)
        return len(paths)


def _message_in(content: bytes) -> dict[str, Any] | None:
    """None for what a power cut, or kombu's own transport, left empty or in part."""
    with suppress(ValueError):
        match loads(content):
            case {"body": str(), "properties": {"delivery_tag": _}} as message:
                return dict(message)
    return None


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "folder"
    polling_interval = 0.1
    client: Any
    connection_errors: Any = (*virtual.Transport.connection_errors, OSError)

    def establish_connection(self) -> Any:
        folder = Path(self.client.transport_options["folder"])
        folder.mkdir(exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise PermissionError(f"{folder} may not be written to")
        return super().establish_connection()

    def drain_events(self, connection: Any, timeout: float | None = None, **_: Any) -> None:
        """Celery makes room for the next message only between these calls, and would wait two seconds in each."""
        super().drain_events(connection, timeout=self.polling_interval)
