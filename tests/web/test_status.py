"""What the pages say of the installation, and the parts that keep a worker going."""

import shutil
import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from queue import Empty
from types import SimpleNamespace

import pytest
from django.utils import timezone
from kombu import Connection

from submissions.builds.folder_queue import PLACE_HEADER, Transport
from submissions.builds.presence import report_alive
from submissions.cli.supervisor import next_pause
from submissions.engine.parts import Part
from submissions.models import Worker
from submissions.upkeep.pulse import Pulse
from submissions.upkeep.status import installation_parts

NO_WORKER = "No worker is running"


def remedies():
    return {part.name: part.remedy for part in installation_parts()}


def test_pages_say_when_no_worker_is_alive(client, upload, press_build):
    upload(("l1.lst", b"Listing 1: Subjects\nA"))
    pages = ["/", press_build("tlf", run=False).get_absolute_url()]
    assert all(NO_WORKER in client.get(page).text for page in pages)
    report_alive("one")
    assert not any(NO_WORKER in client.get(page).text for page in pages)
    assert client.get("/health/").json()["worker"] is True
    Worker.objects.update(heard=timezone.now() - timedelta(seconds=61))
    assert all(NO_WORKER in client.get(page).text for page in pages)


def test_the_administrator_sees_what_another_machines_worker_lacks(client, user, monkeypatch):
    monkeypatch.setenv("MODULE5_SOFFICE", "nowhere")
    user.is_superuser = True
    user.save()
    assert "Start one (module5 worker)" in client.get("/people/").text
    assert "MODULE5_SOFFICE" in remedies()["LibreOffice"]
    report_alive("one", [Part("Fonts", "None is there.", "Install some.")])
    Worker.objects.update(machine="far")
    assert "Fonts on far" in client.get("/people/").text
    assert remedies()["Worker"] == "" and "LibreOffice" not in remedies()  # nothing is built on this machine


def test_each_unwell_part_has_its_remedy(settings, monkeypatch, tmp_path):
    assert remedies()["Broker"] == remedies()["File store"] == ""
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    monkeypatch.setenv("MODULE5_FONTS", str(tmp_path / "absent"))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**8))
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = refusing.getsockname()
        found = remedies()
    assert "fonts-liberation" in found["Fonts"] and "MODULE5_FONTS" in found["Fonts for other scripts"]
    assert "Free some space" in found["Disk space"] and "MODULE5_SMTP_PORT" in found["Mail"]


def test_a_worker_that_cannot_start_is_tried_ever_more_slowly():
    pauses = [0]
    for _ in range(10):
        pauses.append(next_pause(pauses[-1], seconds_lived=1))
    assert pauses[1:] == [0.25, 0.5, 1, 2, 4, 8, 16, 30, 30, 30]
    assert next_pause(30, seconds_lived=60) == 0.25


@pytest.mark.parametrize("loop_turns", [True, False])
def test_a_worker_whose_loop_is_stuck_is_not_sound(settings, loop_turns):
    pulse = Pulse("one")
    pulse._loop_turned -= 2 * settings.SILENCE_SECONDS
    pulse.follow(SimpleNamespace(call_soon=lambda note_turn: loop_turns and note_turn()))
    assert pulse._is_sound() is loop_turns


@pytest.fixture
def connect(tmp_path):
    return lambda: Connection(transport=Transport, transport_options={"folder": str(tmp_path)})


def test_the_queue_drops_broken_messages_and_keeps_the_order_of_builds(connect, tmp_path):
    for number, content in enumerate([b"", b'{"body": "W1sx', b"\0\0\xff", b"{}", b"[]"]):
        (tmp_path / f"{number:020}_left.builds.msg").write_bytes(content)
    with connect() as connection, connection.SimpleQueue("builds", no_ack=True) as queue:
        for build in 10, 9, 200:
            queue.put([build], headers={PLACE_HEADER: build})
        assert [queue.get_nowait().payload for _ in range(3)] == [[9], [10], [200]]
    assert list(tmp_path.iterdir()) == []


def test_a_reader_that_races_the_writer_gets_every_message_whole(connect):
    def write():
        with connect() as connection, connection.SimpleQueue("builds") as queue:
            for number in range(200):
                queue.put([number, "x" * 50_000])

    received = []
    with ThreadPoolExecutor() as pool, connect() as connection, connection.SimpleQueue("builds", no_ack=True) as queue:
        writing = pool.submit(write)
        while not writing.done() or queue.qsize():
            try:
                received.append(queue.get_nowait().payload[0])
            except Empty:
                continue
    assert sorted(received) == list(range(200))
