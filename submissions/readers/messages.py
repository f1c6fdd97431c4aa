"""What the web process and a reader say to each other, as pickles on the reader's standard input and output."""

import pickle
from collections.abc import Callable
from typing import IO, Any, NamedTuple

LENGTH_BYTES = 8


class Call(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    limits: dict[str, str]  # the MODULE5_MAX_ variables


class Ready(NamedTuple):
    pid: int  # on Windows, the process that was started is only a virtual environment's launcher


class Report(NamedTuple):
    stage: str
    done: float


class Answer(NamedTuple):
    result: Any = None
    error: Exception | None = None


def send(pipe: IO[bytes], pickled: bytes) -> None:
    pipe.write(len(pickled).to_bytes(LENGTH_BYTES))
    pipe.write(pickled)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """Raises EOFError once the other process has ended."""
    length = int.from_bytes(pipe.read(LENGTH_BYTES))
    pickled = pipe.read(length)
    if not length or len(pickled) < length:
        raise EOFError
    return pickled


def pack(message: Call | Ready | Report | Answer) -> bytes:
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
