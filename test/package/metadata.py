#!/usr/bin/env python3
"""Usage: test/package/metadata.py TREE

Prints where the tree's META.json breaks version 1 of PGXN's specification, or disagrees with the rest of the tree.
"""
import json
import re
import sys
from pathlib import Path

REQUIRED = {"abstract", "maintainer", "license", "provides", "meta-spec", "name", "version"}
OPTIONAL = {"description", "generated_by", "tags", "no_index", "prereqs", "release_status", "resources"}


def faults(tree):
    meta = json.loads((tree / "META.json").read_text())
    yield from (f"META.json lacks {key}" for key in REQUIRED if not meta.get(key))
    yield from (f"META.json has the unknown key {key}" for key in set(meta) - REQUIRED - OPTIONAL)
    if not re.fullmatch(r"(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}", meta["version"]):
        yield f"{meta['version']} is not a semantic version"

    versions = {"debian/changelog": re.match(r"phen \((.*)-", (tree / "debian/changelog").read_text())[1]}
    controls = {path.stem: path for path in tree.glob("control/*.control")}
    for path in controls.values():
        versions[path.name] = re.search(r"default_version = '(.*)'", path.read_text())[1]
    if set(controls) != set(meta["provides"]):
        yield f"META.json provides {sorted(meta['provides'])}, but the extensions are {sorted(controls)}"
    for name, extension in meta["provides"].items():
        versions[f"{name} in META.json"] = extension["version"]
        for file in (extension["file"], extension.get("docfile")):
            if file and not (tree / file).is_file():
                yield f"META.json names {file}, which is missing"
    yield from (f"{place} has version {version}, but META.json has {meta['version']}"
                for place, version in versions.items() if version != meta["version"])


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
