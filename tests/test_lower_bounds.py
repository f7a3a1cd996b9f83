"""symlind works on the oldest versions that it declares, and those are the ones on which `.ci/oldest` runs."""

import re
import tomllib

from tests.running import ROOT

COMPANIONS = {"distributed": "dask", "jaxlib": "jax"}
"""Packages that are released together with a dependency, and share its version."""


def versions(requirements, relation):
    """Return each package's version, without the zeros at its end."""
    found = {}
    for requirement in requirements:
        match = re.fullmatch(rf"([\w-]+)(?:\[\w+\])?{relation}([\d.]+)", requirement)
        assert match, f"{requirement} is not of the form name{relation}version"
        found[match[1]] = re.sub(r"(\.0)+$", "", match[2])
    return found


def test_the_oldest_constraints_are_the_lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [item for name, items in project["optional-dependencies"].items() if name != "dev" for item in items]
    bounds = versions([*project["dependencies"], *extras], ">=")
    lines = (ROOT / "constraints-oldest.txt").read_text(encoding="utf-8").splitlines()
    pins = versions([line for line in lines if not line.startswith("#")], "==")
    assert pins == bounds | {name: bounds[leader] for name, leader in COMPANIONS.items()}


def test_no_pattern_repeats_a_group_possessively():
    """Python 3.11.2, which Debian 12 has, keeps a half-matched repeat of `(?:…)*+`. Write `(?>(?:…)*)`."""
    sources = (ROOT / "symlind").rglob("*.py")
    assert not [path.name for path in sources if re.search(r"(?<!\\)\)[*+?]\+", path.read_text(encoding="utf-8"))]
