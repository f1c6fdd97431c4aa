import zipfile

import pytest

from submissions.engine.findings import Refusal
from submissions.formats.archives import files_in


def zipped(path, names, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name in names:
            archive.writestr(name, "USUBJID\n" * 50)
    return path


def test_litter_is_left_out_and_no_name_leaves_the_folder(tmp_path):
    names = ["data\\ADSL.CSV", "../../up.csv", "__MACOSX/._a.csv", "data/~$fdf.xlsx", ".DS_Store"]
    files = files_in(zipped(tmp_path / "wrong.extension", names), tmp_path / "to")
    assert [file.name for file in files] == ["data/ADSL.CSV", "up.csv"]
    assert {file.path.parent for file in files} == {tmp_path / "to"}


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize("spoil", [lambda data: data[:-30], lambda data: data[:40] + b"\xff" * 9 + data[49:]])
def test_a_cut_or_damaged_zip_gets_a_sentence(tmp_path, method, spoil):
    path = zipped(tmp_path / "a.zip", ["a.csv"], method)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(Refusal, match="^a.zip: The ZIP is damaged"):
        files_in(path, tmp_path / "to")


def test_an_empty_zip_is_called_empty(tmp_path):
    (tmp_path / "a.zip").touch()
    with pytest.raises(Refusal, match="^a.zip: The file is empty"):
        files_in(tmp_path / "a.zip", tmp_path / "to")


def test_a_zip_with_a_password_says_so(tmp_path):
    path = zipped(tmp_path / "a.zip", ["a.csv"])
    data = bytearray(path.read_bytes())
    data[data.index(b"PK\x01\x02") + 8] |= 1
    path.write_bytes(data)
    with pytest.raises(Refusal, match="password"):
        files_in(path, tmp_path / "to")


@pytest.mark.posix
def test_linked_folders_are_read_once(tmp_path):
    for name in "study/adam/adsl.csv", "elsewhere/dm.csv":
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("USUBJID\n")
    for link, target in {"sdtm": "elsewhere", "again": "study/adam", "adam/up": "."}.items():
        (tmp_path / "study" / link).symlink_to(tmp_path / target)
    assert [file.name for file in files_in(tmp_path / "study", tmp_path)] == ["adam/adsl.csv", "sdtm/dm.csv"]
