"""A connection that reads a large body only once Django has admitted it.

Waitress by itself stores every body before the application sees the request. Everything here runs in the server's loop
and never waits, but for the methods named `service`, which run in a lane's thread.
"""

import io
import logging
import socket
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from django.http import HttpResponse
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from waitress.utilities import InternalServerError

from submissions import admission
from submissions.admission import HELD_BODY, SMALL, SMALL_BODY_BYTES, Allowance, HeldBody, Lane
from submissions.engine.runs import failure
from submissions.logs import reason_of
from submissions.middleware import IS_COUNTED

log = logging.getLogger(__name__)
LINGER_SECONDS = 600
LINGER_SILENCE_SECONDS = 10
IDLE_SECONDS_WHEN_FULL = 2


@dataclass
class Answer:
    """A refusal, in the shape of waitress's own errors."""

    status: str = ""
    headers: list[tuple[str, str]] = field(default_factory=list)
    body: bytes = b""

    def start_response(self, status: str, headers: list[tuple[str, str]], _error: Any = None) -> None:
        self.status = status
        self.headers = headers

    def to_response(self, _server_name: str) -> tuple[str, list[tuple[str, str]], bytes]:
        return self.status, self.headers, self.body


@dataclass
class LateAnswer:
    """A refusal in the middle of a body. Its page is made when it is sent, outside the loop."""

    make: Callable[[], HttpResponse]

    def to_response(self, _server_name: str) -> tuple[str, list[tuple[str, str]], bytes]:
        response = self.make()
        return f"{response.status_code} {response.reason_phrase}", list(response.items()), response.content


class Stage(Enum):
    UNHELD = auto()
    HELD = auto()
    ASKED = auto()
    ADMITTED = auto()


class Request(HTTPRequestParser):
    stage = Stage.UNHELD
    allowance = SMALL
    early_bytes = b""  # what came along with the headers of a held body
    awaits_continue = False
    error: Any
    expect_continue: bool

    @property
    def is_multipart(self) -> bool:
        return self.headers.get("CONTENT_TYPE", "").lower().startswith("multipart/")

    @property
    def is_waiting(self) -> bool:
        return self.stage in (Stage.HELD, Stage.ASKED)

    def received(self, data: bytes) -> int:
        if self.is_waiting:
            self.early_bytes += data
            return len(data)
        consumed = self._take_body(data) if self.headers_finished else self._take_headers(data)
        if not self.error:
            return consumed
        self.completed = True
        self.expect_continue = False
        return len(data)  # the rest of a refused body is no next request

    def _take_headers(self, data: bytes) -> int:
        consumed = super().received(data)
        has_body = self.headers_finished and not self.completed
        if has_body and (self.chunked or self.is_multipart or self.content_length > SMALL_BODY_BYTES):
            self.stage = Stage.HELD
            self.awaits_continue = self.expect_continue
            self.expect_continue = False
        return consumed

    def _take_body(self, data: bytes) -> int:
        as_json = self.path.startswith("/api/") or self.headers.get("ACCEPT") == "application/json"
        try:
            consumed = super().received(data)
        except OSError as error:
            log.error("A request's body could not be stored: %s", reason_of(error))
            is_full = failure(error).code == "build.disk-full"
            self.error = LateAnswer(lambda: admission.no_room(as_json)) if is_full else _fault()
            return len(data)
        if self.body_bytes_received > self.allowance.most_bytes:
            self.error = LateAnswer(lambda: admission.too_large(as_json, self.allowance))
        return consumed

    def close(self) -> None:
        with suppress(OSError):  # closing writes what is buffered, which a full disk refuses again
            super().close()


def _fault() -> InternalServerError:
    return InternalServerError("The request could not be taken. The reason is in the server's log.")


class Task(WSGITask):
    def get_environment(self) -> dict[str, Any]:
        environment = super().get_environment()
        environment[IS_COUNTED] = self.request.stage is Stage.ADMITTED
        if self.request.command == "HEAD":
            environment.pop("wsgi.file_wrapper", None)  # a wrapped file would be sent without `write`
        return environment

    def write(self, data: bytes) -> None:
        """Django leaves it to the server to drop the body of an answer to HEAD, and waitress to the application."""
        if self.request.command != "HEAD":
            super().write(data)
            return
        super().write(b"")
        self.chunked_response = False  # the last, empty chunk is body too


@dataclass
class Question:
    """The task of asking Django whether a held body may come."""

    channel: "Channel"
    request: Request
    lane = Lane.ADMISSION

    def service(self) -> None:
        try:
            verdict = self._ask()
        except Exception:
            log.exception("A request could not be admitted")
            verdict = _fault()
        self.channel.server.trigger.pull_trigger(lambda: self.channel.settle(self.request, verdict))

    def _ask(self) -> Allowance | Answer:
        body = HeldBody(self.request.content_length, self.request.is_multipart)
        environment = WSGITask(self.channel, self.request).get_environment()
        environment |= {HELD_BODY: body, "wsgi.input": io.BytesIO(), "CONTENT_LENGTH": "0"}
        answer = Answer()
        with closing(self.channel.server.application(environment, answer.start_response)) as pieces:
            answer.body = b"".join(pieces)
        if body.allowance:
            return body.allowance
        area = _area(environment["PATH_INFO"])
        log.warning("A body from %s for %r was refused: %s", environment["REMOTE_ADDR"], area, answer.status)
        return answer

    def cancel(self) -> None:
        self.channel.cancel()


def _area(path: str) -> str:
    """Only its first word: the rest of an invitation's or a password's address is a secret."""
    return f"/{path.split('/')[1][:40]}/" if "/" in path else ""


class Channel(HTTPChannel):
    parser_class = Request
    task_class = Task
    request: Request | None
    will_close: bool
    was_refused = False
    lingers_until = 0.0

    @property
    def lane(self) -> Lane:
        request = self.requests[0]
        return Lane.PAGES if request.error else request.allowance.lane

    def readable(self) -> bool:
        if self._has_outstayed():
            self.will_close = True
        is_waiting = self.request is not None and self.request.is_waiting
        return not is_waiting and super().readable()

    def _has_outstayed(self) -> bool:
        silence = time.time() - self.last_activity
        if self.lingers_until:
            return silence > LINGER_SILENCE_SECONDS or time.time() > self.lingers_until
        is_idle = not (self.request or self.requests or self.total_outbufs_len)
        return is_idle and self.server.in_connection_overflow and silence > IDLE_SECONDS_WHEN_FULL

    def received(self, data: bytes) -> None:
        if not self.lingers_until:
            super().received(data)
            self._ask_if_held()

    def service(self) -> None:
        self.was_refused = bool(self.requests[0].error)
        super().service()
        if self.request is not None:  # sent before this answer, it has waited its turn
            self.server.trigger.pull_trigger(self._ask_if_held)

    def _ask_if_held(self) -> None:
        is_closing = self.will_close or self.close_when_flushed or self.lingers_until
        if self.request and self.request.stage is Stage.HELD and not self.requests and not is_closing:
            self.request.stage = Stage.ASKED
            self.server.add_task(Question(self, self.request))

    def settle(self, request: Request, verdict: Any) -> None:
        """Read on, with an Allowance. Anything else is the answer."""
        if not self.connected:
            return
        if not isinstance(verdict, Allowance):
            request.error = verdict
            self.request = None
            self.requests.append(request)
            self.server.add_task(self)
            return
        request.stage = Stage.ADMITTED
        request.allowance = verdict
        if request.awaits_continue:
            self.send_continue()
        early_bytes, request.early_bytes = request.early_bytes, b""
        self.received(early_bytes)

    def handle_close(self) -> None:
        if self.was_refused and self.will_close and not self.lingers_until and self._linger():
            return
        if self.request is not None and not self.request.is_waiting:
            self.request.close()  # half a body
        super().handle_close()

    def _linger(self) -> bool:
        """Most clients send all of a body before they read. Closing now would reset them, and lose the answer."""
        if self.total_outbufs_len or not self.connected:
            return False
        try:
            self.socket.shutdown(socket.SHUT_WR)
        except OSError:
            return False
        self.request = None
        self.will_close = False
        self.lingers_until = time.time() + LINGER_SECONDS
        return True
