"""The places at which the package's findings are mended. remedies.toml says which finding has which."""

import re
from collections.abc import Mapping

from ectd.engine.options import STUDY
from submissions.kinds.declarations import kinds
from submissions.mending.places import Link, Place, opening, page, replacing
from submissions.mending.scene import Spot
from submissions.permissions import Can


def _deliverable(spot: Spot, _: str) -> list[Link]:
    """The one that the message names."""
    return [
        opening(deliverable)
        for kind, deliverable in spot.scene.deliverables.items()
        if kind != spot.scene.kind and kind in kinds() and kinds()[kind].title in spot.finding.message
    ]


def _leaf(spot: Spot, _: str) -> list[Link]:
    """The upload or the deliverable from which a file of the tree came."""
    frozen = spot.scene.frozen.get(spot.study.pk)
    leaves = frozen.details.get("leaves", []) if frozen else []
    source = next((leaf["source"] for leaf in leaves if _is_at(leaf["path"], spot.finding.location.file)), "")
    if source in spot.files.as_read:
        return [replacing(spot, spot.files.as_read[source])]
    return [opening(spot.scene.released_by[source])] if source in spot.scene.released_by else []


def _datasets(spot: Spot, _: str) -> list[Link]:
    """Those with which the items open: "AE", or "AE.AETERM"."""
    names = {re.split(r"[ .]", item)[0] for item in spot.finding.items}
    return [replacing(spot, file) for file in spot.files.as_read.values() if file.dataset and file.dataset in names]


def _is_at(planned: str, path: str) -> bool:
    """A planned path does not name the study's folder yet."""
    if not path.endswith(planned.rpartition(STUDY)[2]):
        return False
    return bool(re.fullmatch("[^/]+".join(map(re.escape, planned.split(STUDY))), path))


PLACES: Mapping[str, Place] = {
    "deliverable": _deliverable,
    "leaf": _leaf,
    "datasets": _datasets,
    "tree": page("See the tree", "ectd-tree", Can.READ),
    "start": page("Give the study's start date", "ectd-tree", Can.UPLOAD, "ts"),
}
