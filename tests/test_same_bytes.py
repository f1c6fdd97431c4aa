import os
import shutil
import subprocess
import sys

import pytest

COMMANDS = {
    "bimo": "data --spec bimo-spec.xlsx --fdf fdf.xlsx --date 2025-01-31",
    "acrf": "crf/annotated-crf.pdf --matrix crf/visit-form-matrix.xlsx --toc",
    "tlf": "outputs --cache cache --cover --page-numbers --date 2025-01-31",
    "progtoc": "programs --logs logs --macros macros --datasets data",
}


@pytest.mark.parametrize("kind", COMMANDS)
def test_the_same_inputs_give_the_same_bytes_in_another_folder_process_and_time_zone(example, tmp_path, kind):
    runs = []
    for seed, zone in ("1", "UTC"), ("2", "Pacific/Auckland"):
        folder = shutil.copytree(example, tmp_path / seed)
        command = [sys.executable, "-m", "submissions", kind, *COMMANDS[kind].split(), "--out", "out"]
        subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONHASHSEED": seed, "TZ": zone}, check=True)
        runs.append({path.relative_to(folder): path.read_bytes() for path in folder.glob("out/**/*.*")})
    assert len(runs[0]) > 2 and [name for name in runs[0] | runs[1] if runs[0].get(name) != runs[1].get(name)] == []
