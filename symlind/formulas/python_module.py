"""Generated modules: put together from their functions, and run. This is the only place that executes text."""

import linecache
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from types import ModuleType

from symlind.errors import DependsOnTheStart, Grows, LimitError, ModelError, NoAnswer, Oscillates, SymlindError
from symlind.formulas.python_library import Backend, carried, mentioned
from symlind.formulas.python_printer import docstring, listed
from symlind.numerics import on_flint

SUFFIXES: dict[Backend, str] = {"numpy": "", "mpmath": "_mp", "jax": "_jax"}
"""What follows the model's name in the name of each back end's module."""

_BUILTINS_OF_THE_TEXT = {"abs", "complex", "float", "int", "mpmath"}


@dataclass(frozen=True)
class Source:
    """Part of a module: the names that it offers, its public functions, the formulas behind them, and their tables."""

    names: tuple[str, ...] = ()
    public: tuple[str, ...] = ()
    private: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()

    def __add__(self, other: "Source") -> "Source":
        if clash := sorted(set(self.names).intersection(other.names)):
            raise ModelError(f"{clash[0]!r} cannot name a generated function, since the module has one of that name.")
        return Source(
            self.names + other.names,
            self.public + other.public,
            self.private + other.private,
            self.tables + other.tables,
        )

    @property
    def exports(self) -> str:
        """The statement that lists the names."""
        return listed("__all__ = [", (f'"{name}"' for name in sorted(self.names)), "]")

    @property
    def text(self) -> str:
        """All of it."""
        return "\n".join([self.exports, *self.public, *self.private, *self.tables])


def _refuse_hidden(source: Source, reserved: Iterable[str]) -> None:
    if clash := sorted(set(source.names) & {*reserved, *_BUILTINS_OF_THE_TEXT}):
        raise ModelError(f"the name {clash[0]} is taken by the generated module; choose another.")


def module_text(source: Source, backend: Backend, about: str = "", shared: str | None = None) -> str:
    """Return a module. It imports the numerical functions from its sibling `shared`, or else carries them."""
    if shared is None:
        imports, definitions, reserved = carried(backend, source.text)
        library = [f"# The rest is the same for every model.\n\n\n{definitions}"]
    else:
        names = sorted(mentioned(backend, source.text), key=str.lower)
        imports = "\n".join([f"from .{shared} import (", *(f"    {name}," for name in names), ")"])
        library, reserved = [], set()
        if "mpmath." in "".join(source.public):
            imports = f"import mpmath\n\n{imports}"
    _refuse_hidden(source, reserved)
    head = "\n\n".join([docstring(about or "Formulas.", 0), imports, source.exports])
    return "\n\n\n".join([head, *source.public, *source.private, *library, "\n".join(source.tables)]) + "\n"


def shared_text(sources: Sequence[Source], backend: Backend, about: str) -> str:
    """Return the module from which those of a package import their numerical functions."""
    imports, definitions, _ = carried(backend, "\n".join(source.text for source in sources))
    return f"{docstring(about, 0)}\n\n{imports}\n\n\n{definitions}\n"


@lru_cache(maxsize=32)
def run_text(text: str) -> ModuleType:
    """Return the module of text that `module_text` has made. It gets FLINT for its precise fallback, and our errors."""
    name = f"symlind_{sha256(text.encode()).hexdigest()[:12]}"
    module = ModuleType(name)
    linecache.cache[f"<{name}>"] = (len(text), None, text.splitlines(keepends=True), f"<{name}>")
    try:
        exec(compile(text, f"<{name}>", "exec"), vars(module))
    except RecursionError:
        raise LimitError("the formula is too long for Python to compile.") from None
    except ModuleNotFoundError as error:
        raise SymlindError(f"this needs {error.name}; install it with `pip install 'symlind[jax]'`.") from None
    own = (on_flint.dense_eigenvalues, on_flint.diagonalised, NoAnswer, Grows, Oscillates, DependsOnTheStart)
    vars(module).update({f"_{item.__name__}": item for item in own})
    return module


def run(source: Source, backend: Backend = "numpy") -> ModuleType:
    """Return the module that would be written, ready to call."""
    return run_text(module_text(source, backend))
