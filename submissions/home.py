"""The folder that holds an installation's database, files and secret key."""

import os
import secrets
import socket
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from submissions.engine.operating_system import replace_file


def home() -> Path:
    folder = Path(os.environ.get("MODULE5_HOME") or user_data_path("module5", appauthor=False)).resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def folder_in_home(name: str) -> Path:
    folder = home() / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def secret_key() -> str:
    path = home() / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile(dir=home(), delete=False) as file:
            file.write(secrets.token_urlsafe(64).encode())
        replace_file(file.name, path)
    return path.read_text(encoding="utf-8")


def heartbeat() -> Path:
    """The file that this machine's worker touches for as long as it can reach the database."""
    return folder_in_home("workers") / socket.gethostname()
