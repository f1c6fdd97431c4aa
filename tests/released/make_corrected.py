"""Have a release store a corrected study: `python -m tests.released.make_corrected CHECKOUT tests/released/COMMIT`.

Through that release's own pages, a small synthetic study gets every kind of correction and a spec edit. Each
deliverable is then built, and queued once more. corrected.tar.xz holds the data folder and the backup.
"""

import sqlite3
import sys
import tarfile
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from tests.acrf.crfs import rave, write_crf
from tests.installation import Installation
from tests.pdfs import write_pdf
from tests.released.visitor import PASSWORD, USERNAME, Visitor

KINDS = ["bimo", "acrf", "tlf", "progtoc"]
LARGEST = 20_000  # bytes. Past it are only BIMO's ZIP, define.xml, stylesheet and draft guide, which no test reads
TEXT_FILES = {
    "adsl.csv": "STUDYID,USUBJID,SITEID,TRT01P,SAFFL,DTHFL\nS1,A,0101,Active,Y,Y\nS1,B,0101,Active,Y,\n",
    "fdf.csv": (
        "Site,Role,Last Name,First Name,Amount,Street,City,Col Q,Country\n"
        "0101,Principal Investigator,Example,Alex,0,1 Alder Street,Cambrige,02139,USA\n"
    ),
    "visits.csv": "Visit,Form\nWeek 1,Vital Sings\nWeek 2,ECG\n",
    "adsl.sas": "data adam.adsl;\n  set sdtm.dm;\nrun;\n",
    "deaths.sas": "proc print data=adam.adsl;\nrun;\n",
    "night-run.log": (
        "NOTE: Copyright (c) 2016 by SAS Institute Inc., Cary, NC, USA.\n"
        "1          data adam.adsl;\n2            set &sources;\n3          run;\n"
        "NOTE: There were 2 observations read from the data set SDTM.SUPPDM.\n"
        "NOTE: The data set ADAM.ADSL has 2 observations and 6 variables.\n"
    ),
}


def inputs(folder):
    pdfs = [write_pdf(folder / f"t{number}.pdf", f"Table {number}: Title {number}") for number in (1, 2, 3)]
    pdfs.append(write_crf(folder / "acrf.pdf", rave("Vital Signs"), rave("ECG"), ["Notes of the diary"]))
    return [*TEXT_FILES.items(), *((pdf.name, pdf.read_bytes()) for pdf in pdfs)]


def correct_bimo(lead, study):
    fdf, spec = f"/bimo/studies/{study}/fdf/", f"/bimo/studies/{study}/spec/"
    lead.send(fdf, "Save the mapping", {"Postal Code": "Col Q"})
    site = lead.link(fdf, "Correct site 0101")
    lead.send(site, "Save the site", {"site-city": "Cambridge", "person0-last_name": "Sample"})
    lead.send(lead.link(spec, "Edit IND"), "Save", {"constant": "999123"})


def correct_acrf(lead, study):
    visits = f"/acrf/studies/{study}/visits/"
    lead.send(f"/acrf/studies/{study}/forms/2/", "Save", {"form": "Diary", "domains": "QS"})
    lead.send(visits, "They are one form")
    lead.send(visits, "Save", {"visit": "Week 9"})
    page = lead.page(visits)
    ticked = ["Vital Signs at Week 1", "ECG at Week 2", "Diary at Week 9"]
    cells = [page.xpath("//input[@aria-label=$label]/@value", label=label)[0] for label in ticked]
    lead.send(visits, "Save", {"cell": cells})


def correct_tlf(lead, study):
    changes = {"include-2": None, "place-3": "1", "title-3": "Deaths by Site", "group-3": "Safety"}
    lead.send(f"/tlf/studies/{study}/order/", "Save", changes)


def correct_progtoc(lead, api, study):
    lead.send(f"/progtoc/studies/{study}/logs/", "Save", {"log-0": "night-run.log"})
    api.ended(api.start(study, "progtoc"))  # rows come from a build
    row = lead.link(f"/progtoc/studies/{study}/table/", "deaths.sas")
    lead.send(row, "Save", {"kind": "Listing", "output": "16.2.99"})


def fill(installation, scratch):
    installation.serve("--no-worker")
    worker, lead = installation.start("worker"), Visitor(installation.url)
    account = {"username": USERNAME, "password1": PASSWORD, "password2": PASSWORD}
    lead.send(installation.welcome, "Create account", account)
    api = lead.api()
    study = api.study(*inputs(scratch), name="Corrected")
    correct_bimo(lead, study)
    correct_acrf(lead, study)
    correct_tlf(lead, study)
    correct_progtoc(lead, api, study)
    for kind in KINDS:
        assert api.ended(api.start(study, kind))["status"] == "built"
    worker.terminate()
    worker.wait(60)
    for kind in KINDS:
        api.start(study, kind)
    lead.send("/account/", "Revoke")
    lead.send("/account/", "Sign out")
    installation.interrupt()


def small_and_anonymous(entry):
    if entry.name.startswith("home/files/") and entry.size > LARGEST:
        return None
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def pack(home, backup, path):
    """Without the secret key, deleted rows or the largest outputs. Nothing is compressed twice, to keep it small."""
    with closing(sqlite3.connect(home / "module5.sqlite3")) as database:
        database.execute("VACUUM")
    with zipfile.ZipFile(backup) as deflated, zipfile.ZipFile(home / "backup.zip", "w") as stored:
        for entry in deflated.infolist():
            if not entry.filename.startswith("files/") or entry.file_size <= LARGEST:
                stored.writestr(entry.filename, deflated.read(entry))
    with tarfile.open(path, "w:xz", preset=9) as archive:
        for name in "files", "module5.sqlite3":
            archive.add(home / name, f"home/{name}", filter=small_and_anonymous)
        archive.add(home / "backup.zip", "backup.zip", filter=small_and_anonymous)


def main(checkout, folder):
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        with Installation(scratch / "home", PYTHONPATH=str(checkout)) as installation:
            fill(installation, scratch)
            status, printed = installation.run("backup", str(scratch / "backup.zip"))
            assert status == 0, printed
        pack(installation.home, scratch / "backup.zip", folder / "corrected.tar.xz")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
