"""Replacing a folder of generated files as a whole, and only if something in it has changed."""

import tempfile
from collections.abc import Callable
from pathlib import Path


def _contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def regenerate(target: Path, write: Callable[[Path], None], check_only: bool = False) -> list[str]:
    """Let `write` fill a new folder, and put that in the place of `target`. Return the files that differ.

    If `write` fails, `target` stays as it was.
    """
    with tempfile.TemporaryDirectory(prefix=f".{target.name}-", dir=target.parent) as scratch:
        fresh, previous = Path(scratch, "fresh"), Path(scratch, "previous")
        fresh.mkdir()
        write(fresh)
        old, new = _contents(target), _contents(fresh)
        changed = sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))
        if changed and not check_only:
            try:
                if target.exists():
                    target.rename(previous)
                fresh.rename(target)
            finally:
                if previous.exists() and not target.exists():
                    previous.rename(target)
    return changed
