"""Model files, the bundled models, and models given as a mapping of strings."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from symlind import limits
from symlind.errors import ParseError
from symlind.model import declarations, toml_tables
from symlind.model.declarations import heading
from symlind.model.equation import MasterEquation
from symlind.model.sources import Source
from symlind.model.tables import read_source
from symlind.parsing.excerpts import printable
from symlind.parsing.vocabulary import nearest

_BUNDLED = Path(__file__).parent / "bundled"
_EXPRESSIONS = ("hamiltonian", "dissipator", "master_equation", "charge")
_KEYS = ("name", "description", *_EXPRESSIONS, "modes", "parameters", "definitions", "approximation", "format")
_FORMAT = 1


def bundled_names() -> list[str]:
    """Return the names of the models that come with symlind."""
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def bundled_text(name: str) -> str:
    """Return the file of a bundled model."""
    if name not in (names := bundled_names()):
        raise ParseError(
            f"{printable(name)} is not a bundled model.{nearest(name, names)} `symlind models` lists them."
        )
    return (_BUNDLED / f"{name}.toml").read_text(encoding="utf-8")


def read_model(source: str | os.PathLike[str]) -> MasterEquation:
    """Return the model in a file or, if there is no such file, the bundled model of that name.

    >>> read_model("jaynes_cummings").dissipator
    γ D[a] + γ′ D[σ₋]
    """
    given = os.fspath(source)
    path, origin = Path(given).expanduser() if given.startswith("~/") else Path(given), printable(given, 300)
    if not os.path.exists(path) or os.path.isdir(path):
        if given in bundled_names():
            return _from_text(bundled_text(given), origin, given)
        raise ParseError(f"{origin}: {_absence(given)}")
    with heading(origin):
        try:
            with path.open("rb") as file:
                data = file.read(limits.FILE_SIZE.value + 1)
        except OSError as error:
            raise ParseError(f"the file cannot be read ({error.strerror}).") from None
        limits.FILE_SIZE.check(len(data))
        text, is_assumed = toml_tables.decode(data)
    try:
        return _from_text(text, origin, path.stem)
    except ParseError as error:
        if not is_assumed:
            raise
        hint = "The file is not UTF-8 and was read as Windows-1252; if that is wrong, save it as UTF-8."
        raise ParseError(f"{error}\n{hint}") from None


def _absence(given: str) -> str:
    if os.path.isdir(given):
        return "this is a folder; name a model file in it."
    path = Path(given)
    neighbours = [str(file) for file in path.parent.glob("*.toml")] if os.path.isdir(path.parent) else []
    hint = nearest(str(path), [*bundled_names(), *sorted(neighbours)])
    return f"there is no such file or bundled model.{hint} `symlind models` lists the bundled ones."


def model_from_text(toml_text: str, origin: str = "<text>") -> MasterEquation:
    """Return the model in the text of a model file. `origin` heads any message."""
    return _from_text(toml_text, origin, "model" if origin.startswith("<") else Path(origin).stem)


def _from_text(text: str, origin: str, default_name: str) -> MasterEquation:
    with heading(origin):
        tables = toml_tables.load(text)
    return model_from_mapping(tables, origin, default_name)


def model_from_mapping(
    mapping: Mapping[str, Any], origin: str = "<model>", default_name: str = "model"
) -> MasterEquation:
    """Return the model that a mapping with the keys of a model file states."""
    with heading(origin):
        return read_source(Source(_fields(mapping), default_name))


def _fields(mapping: Mapping[str, Any]) -> dict[str, Any]:
    # A newer format may have keys that this release does not know, so its number is read first.
    for key, value in mapping.items():
        if str(key).lower() == "format" and (type(value) is not int or value != _FORMAT):
            raise ParseError(
                f"format = {printable(str(value))} is from a newer release; "
                f"this one reads format = {_FORMAT}. Upgrade symlind."
            )
    fields = declarations.known_keys({key: item for key, item in mapping.items() if item is not None}, _KEYS)
    for key in ("name", "description"):
        if not isinstance(fields.get(key, ""), str):
            raise ParseError(f'{key} is text; write {key} = "…".')
    return fields
