"""Writing files whole or not at all, and never over a file that symlind did not write."""

import os
import re
import secrets
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from symlind.errors import SymlindError
from symlind.export.document import MARK

_CSV_HEADER = re.compile(rb"re,im,multiplicity,ket,bra|times,re,im|frequencies,values|.*,re_lambda_\d+,im_lambda_\d+")
_WINDOW = 4096
_FILE_SUFFIX = re.compile(
    r"\.(?:np[yz]|[ct]sv|dat|txt|h5|hdf5|mat|pkl|xlsx?|json|toml|ya?ml|py|ipynb|tex|md|html|log|pdf|png|svg|eps|jpe?g)",
    re.IGNORECASE,
)


def _is_ours(path: Path, parameters: Collection[str]) -> bool:
    """Text and images carry the mark at their start, PDF near its end; a CSV is known by its header."""
    with path.open("rb") as stream:
        head = stream.read(_WINDOW)
        if head.startswith(b"%PDF"):
            stream.seek(max(path.stat().st_size - 16 * _WINDOW, 0))
            return MARK.encode() in stream.read()
        stream.seek(0)
        header = stream.readline(1 << 20).strip()
    if path.suffix.lower() == ".csv":
        columns = header.decode(errors="replace").split(",")
        is_map = header.endswith(b",re,im") and all(name in parameters for name in columns[:-2])
        return is_map or bool(_CSV_HEADER.fullmatch(header))
    return MARK.encode() in (header if path.suffix in (".py", ".tex") else head)


def check_replaceable(paths: Sequence[Path], parameters: Collection[str] = ()) -> None:
    """Refuse if any path holds something that symlind did not write. The table of a map begins with `parameters`."""
    for path in paths:
        if path.is_symlink() or (path.exists() and not (path.is_file() and _is_ours(path, parameters))):
            why = "a model file is never replaced" if path.suffix.lower() == ".toml" else "was not written by symlind"
            raise SymlindError(f"{path} exists and {why}. Move it, or choose another place.")


def _check_folder(path: Path) -> None:
    """Refuse to make a folder whose name was meant for a file."""
    if _FILE_SUFFIX.fullmatch(path.parent.suffix) and not path.parent.exists():
        raise SymlindError(
            f"{path.parent} is named like a file, but would be made as a folder to hold {path.name}. Where --out "
            "names a folder, symlind names the files in it; give a folder, such as formulas."
        )


@contextmanager
def replacing(paths: Sequence[Path], parameters: Collection[str] = ()) -> Iterator[list[Path]]:
    """Yield a temporary path for each path. They take its place only if the block ends without an error."""
    temporary = [path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial") for path in paths]
    created: list[Path] = []
    try:
        check_replaceable(paths, parameters)
        for path in paths:
            _check_folder(path)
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
