"""Whether the files that define.xml links to are in the package."""

import re

from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Tree, path_of
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.define.model import DefineXml

ABSOLUTE = re.compile(r"[a-z][a-z0-9+.-]*:|[/\\]", re.I)  # takes https://a, C:\a and /a; leaves ../a


def check_leaves(define: DefineXml, source: Source, tree: Tree, findings: Findings) -> None:
    not_submitted = {group.leaf for group in define.groups if group.has_no_data}
    leaves = [link or f"{leaf} (no link)" for leaf, link in define.leaves.items() if leaf not in not_submitted]
    links = dict.fromkeys(leaves, "package.define-leaf")
    links |= dict.fromkeys(define.stylesheets, "package.define-stylesheet")
    by_lower_case = {path.lower(): path for path in tree.files}
    for link, code_if_missing in links.items():
        file = link.partition("#")[0]
        path = path_of(link, source)
        if ABSOLUTE.match(link):
            broken("package.define-absolute", findings, source.location, [file])
        elif path.startswith("../"):
            broken("package.define-outside", findings, source.location, [file])
        elif path not in tree.files:
            near = by_lower_case.get(path.lower())
            item = f"{file} (capitals differ from {near})" if near else file
            broken(code_if_missing, findings, source.location, [item])
