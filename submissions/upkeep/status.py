"""What is missing or unwell in this installation, each with its remedy."""

import smtplib
import socket
from dataclasses import replace

from django.conf import settings
from django.core import mail

from submissions import store
from submissions.builds.celery import broker_answers
from submissions.builds.presence import living_workers
from submissions.engine.findings import counted
from submissions.engine.parts import Part
from submissions.readers import pool
from submissions.upkeep.machine import disk_space, machine_parts

MAIL_SECONDS = 3


def installation_parts() -> list[Part]:
    return [_worker(), _broker(), _store(), _readers(), *_parts_of_machines(), _mail()]


def _worker() -> Part:
    machines = list(living_workers().values_list("machine", flat=True))
    if not machines:
        remedy = "Start one (module5 worker). If the server runs its own, the log says why that one keeps ending."
        return Part("Worker", "No worker is alive, so builds wait.", remedy)
    return Part("Worker", f"{counted(len(machines), 'worker')} alive, on {', '.join(sorted(set(machines)))}.")


def _broker() -> Part:
    if broker_answers():
        return Part("Broker", "It can be reached.")
    if settings.QUEUE_FOLDER:
        remedy = f"Let the server's account write to {settings.QUEUE_FOLDER}."
    else:
        remedy = "Start Redis, or correct MODULE5_BROKER_URL."
    return Part("Broker", "It cannot be reached, so builds wait.", remedy)


def _store() -> Part:
    if trouble := store.trouble():
        remedy = "Check the permissions of MODULE5_HOME or, with S3, the bucket, its endpoint and the credentials."
        return Part("File store", trouble, remedy)
    return Part("File store", "It can be reached.")


def _readers() -> Part:
    if trouble := pool.trouble():
        return Part("File readers", trouble, "Mend what the log names, such as too little memory, and try again.")
    return Part("File readers", "None has failed to start.")


def _parts_of_machines() -> list[Part]:
    """LibreOffice and fonts matter where the builds run, so workers on other machines report their own."""
    here = socket.gethostname()
    reported = {worker.machine: worker.parts for worker in living_workers().order_by("machine")}
    builds_run_here = here in reported or not reported
    parts = machine_parts() if builds_run_here else [disk_space()]
    reported.pop(here, None)
    for machine, reports in reported.items():
        parts += [replace(Part(**report), name=f"{report['name']} on {machine}") for report in reports]
    return parts


def _mail() -> Part:
    if not settings.EMAIL_HOST:
        state = "Not set up, so links for invitations and password resets are passed on by hand."
        return Part("Mail", state, "To mail them, set MODULE5_SMTP_HOST and MODULE5_MAIL_FROM.", is_optional=True)
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    try:
        with mail.get_connection(timeout=MAIL_SECONDS):
            return Part("Mail", f"{server} answers.")
    except smtplib.SMTPAuthenticationError:
        return Part("Mail", f"{server} refuses the account.", "Correct MODULE5_SMTP_USER and MODULE5_SMTP_PASSWORD.")
    except (OSError, UnicodeError) as error:
        state = f"{server} cannot be used ({getattr(error, 'strerror', None) or type(error).__name__})."
        return Part("Mail", state, "Check MODULE5_SMTP_HOST and MODULE5_SMTP_PORT, and the server's certificate.")
