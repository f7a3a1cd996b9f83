"""Writing files whole or not at all, and never over a file that symlind did not write."""

import os
import re
import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from symlind.emit.document import MARK
from symlind.errors import SymlindError

_CSV_HEADER = re.compile(rb"re,im,multiplicity,ket,bra|times,re,im|frequencies,values|.*,re_lambda_\d+,im_lambda_\d+")
_WINDOW = 4096


def _is_ours(path: Path) -> bool:
    """Text and images carry the mark at their start, PDF near its end; a CSV is known by its header."""
    with path.open("rb") as stream:
        head = stream.read(_WINDOW)
        if head.startswith(b"%PDF"):
            stream.seek(max(path.stat().st_size - 16 * _WINDOW, 0))
            return MARK.encode() in stream.read()
        stream.seek(0)
        header = stream.readline(1 << 20).strip()
    if path.suffix.lower() == ".csv":
        return bool(_CSV_HEADER.fullmatch(header))
    return MARK.encode() in (header if path.suffix in (".py", ".tex") else head)


def check_replaceable(paths: Sequence[Path]) -> None:
    """Refuse if any path holds something that symlind did not write."""
    for path in paths:
        if path.is_symlink() or (path.exists() and not (path.is_file() and _is_ours(path))):
            raise SymlindError(f"{path} exists and was not written by symlind. Move it, or choose another place.")


@contextmanager
def replacing(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a temporary path for each path. They take its place only if the block ends without an error."""
    temporary = [path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial") for path in paths]
    created: list[Path] = []
    try:
        check_replaceable(paths)
        for folder in (folder for path in paths for folder in reversed(path.parents) if not folder.exists()):
            folder.mkdir()
            created.append(folder)
        yield temporary
        for source, target in zip(temporary, paths, strict=True):
            os.replace(source, target)
        created.clear()
    except OSError as error:
        raise SymlindError(f"cannot write {', '.join(map(str, paths))}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            for path in temporary:
                path.unlink(missing_ok=True)
            for folder in reversed(created):
                folder.rmdir()


def write_files(contents: Mapping[Path, str | bytes]) -> list[Path]:
    """Write all the files, or none."""
    with replacing(list(contents)) as temporary:
        for path, content in zip(temporary, contents.values(), strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(contents)
