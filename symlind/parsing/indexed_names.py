"""Finds the indices of a name, wherever they stand: s[k]_-, σ_k^-, σ_-^{(k)}, b_{k+1}†, c_{k↑}, J_{jk}."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from symlind.parsing.families import Family, Index, Indexed, IndexedParameter, Linear
from symlind.parsing.spelling import Key, Spelling, level_key, two_levels, whole_name
from symlind.parsing.typography import MARKS

Known = Mapping[str, Index | None]
"""The running indices, and the sizes; a size that is a symbol has None."""

STEM = re.compile(rf"[^\W\d_](?>(?:[^\W_]|[{MARKS}])*)")
_DECORATION = re.compile(
    r"""\s*+_\s*+(?:\{(?P<below>[^{}]{1,60})\}|(?P<short>[-+]|[^\W_]++))
    | \s*+\^\s*+(?:\{\s*+)\((?P<label>[^(){}]{1,30})\)\s*+\} | \s*+\^\s*+\((?P<round>[^\W\d_])\)
    | \s*+\^\s*+(?:\{\s*+(?P<above>[^\W\d_]|[-+])\s*+\}|(?P<bare>[^\W\d_]|[-+](?![\d.])))
    | \s*+\^\s*+\{\s*+(?P<word>[\w\s,]{2,30})\}
    | (?P<mark>\s*+†|'|\^\*)
    | \[(?P<square>[^\[\]]{1,60})\]""",
    re.VERBOSE,
)
_COMPONENTS = ("x", "y", "z", "+", "-")


class Name(NamedTuple):
    """A name taken apart: its indices, the other pieces of its subscripts, and all that follows those.

    `unbound` are pieces that look like an index, but hold a name that no sum binds.
    """

    stem: str
    indices: tuple[Linear, ...]
    pieces: tuple[str, ...]
    rest: str
    end: int
    unbound: tuple[Linear, ...] = ()

    def written(self, stem: str) -> str:
        """Return the name with another stem, and without its indices."""
        return stem + "".join(f"_{{{piece}}}" for piece in self.pieces) + self.rest


def _as_index(text: str, known: Known) -> Linear | None:
    form = Linear.read(text)
    is_known = form is not None and all(name in known and not isinstance(known[name], str) for name in form.names)
    return form if is_known and not text.startswith(("+", "-")) else None


def _cut(piece: str, known: Known, is_word: bool = True) -> list[Linear | str] | None:
    """Cut a piece such as jk, kz or k+1↑ into indices and single signs. A word such as eg stays whole."""
    piece = piece.strip()
    if not piece:
        return []
    if isinstance(label := known.get(piece), str):
        return [label]
    if index := _as_index(piece, known):
        return [index]
    if len(piece) == 1 and (piece in _COMPONENTS or not piece.isascii()):
        return [piece]
    for length in range(min(len(piece) - 1, 8), 0, -1):
        head = piece[:length].strip()
        is_sign = head in _COMPONENTS or (len(head) == 1 and not head.isascii())
        if (head in known or is_sign or _as_index(head, known)) and not piece[length:].lstrip("+- ")[:1].isdigit():
            parts, rest = _cut(head, known, False), _cut(piece[length:], known, False)
            if parts and rest and (head in known or any(isinstance(x, Linear) for x in (*parts, *rest))):
                return [*parts, *rest]
    return [piece] if is_word else None


def _has_raised_index(text: str, start: int, known: Known) -> bool:
    part = _DECORATION.match(text, start)
    content = part and (part["label"] or part["round"] or part["above"] or part["bare"])
    return bool(content and _as_index(content, known))


def take_apart(
    text: str,
    start: int,
    known: Known,
    is_member: bool,
    takes_brackets: bool,
    labels: Container[str] = (),
    levels: Sequence[str] = (),
) -> Name:
    """Return the name at `start`. A superscript such as that of σ_z^k is an index only if the name `is_member`.

    It is a piece of the name if it is one of the `labels`, as in h_k^x, and a transition if it holds two `levels`.
    """
    stem = STEM.match(text, start)
    assert stem is not None
    indices, pieces, unbound, rest, end = list[Linear](), list[str](), list[Linear](), "", stem.end()
    while (part := _DECORATION.match(text, end)) and end - start < 100:
        kind, content = part.lastgroup, part[part.lastgroup or 0]
        if kind == "square":
            forms = [Linear.read(item) for item in content.split(",")]
            if indices or not takes_brackets or not all(forms):
                break
            if len(forms) == 2 and is_member and (later := _DECORATION.match(text, part.end())) and later["square"]:
                rest += part[0]  # A[g,e][k]
            else:
                indices += filter(None, forms)
        elif kind in ("above", "bare", "word") and content not in known and level_key(content) in labels:
            pieces.append(content.strip())
        elif kind == "word":
            if not two_levels(content, levels):
                break
            rest += f"^{{{content}}}"
        elif content.isdigit() and two_levels(content, levels) and _has_raised_index(text, part.end(), known):
            rest += f"^{{{content}}}"  # σ_{12}^{(k)}
        elif kind in ("above", "bare", "round"):
            label = known.get(content)
            if is_member and not indices and (index := _as_index(content, known)):
                indices.append(index)
            elif isinstance(label, str) or (content in _COMPONENTS and content not in known):
                rest += f"^{{{label or content}}}"
            else:
                break
        elif kind == "mark":
            rest += content.strip()
        else:
            for item in (x for piece in content.split(",") for x in _cut(piece, known) or ()):
                if isinstance(item, Linear):
                    indices.append(item)
                else:
                    pieces.append(item)
                    if re.match(r"[a-w](?![^\W\d_]{2})", item) and (form := Linear.read(item)):
                        unbound.append(form)
        end = part.end()
    return Name(stem[0], tuple(indices), tuple(pieces), rest, end, tuple(unbound))


def _key(entity: Indexed) -> Key:
    spelling = whole_name(entity.name)
    assert spelling is not None
    return spelling.key()


class Stems:
    """The indexed names of a model, by the first part of their names."""

    def __init__(self, entities: Iterable[Indexed]) -> None:
        self._entities: dict[str, list[tuple[Key, Indexed]]] = {}
        for key, entity in sorted(((_key(x), x) for x in entities), key=lambda pair: -len(sum(pair[0], ()))):
            self._entities.setdefault(key.parts[0], []).append((key, entity))

    def with_stem(self, stem: str) -> Sequence[Indexed]:
        """Return those that may be spelled with this stem."""
        return [entity for _, entity in self._entities.get(Spelling(stem).key().parts[0], ())]

    def labels(self, stem: str) -> set[str]:
        """Return the subscripts in the declared names with this stem, such as the x of h_x[k].

        A sign is left out where it could be an adjoint.
        """
        entries = self._entities.get(Spelling(stem).key().parts[0], ())
        labels = {level_key(part) for key, _ in entries for part in key.parts[1:] if not part.isdigit()}
        return labels if all(isinstance(x, IndexedParameter) for _, x in entries) else labels - {"plus", "minus"}

    def meant(self, name: Name) -> tuple[Indexed, Name] | None:
        """Return what a name is an entry of, and the name without the pieces that belong to that one's own name."""
        own = Spelling(name.stem).key()
        for key, entity in self._entities.get(own.parts[0], ()):
            primes = name.rest.count("'") if "prime" in key.marks else 0
            pieces = [*own.parts[1:], *name.pieces, *own.marks, *["prime"] * primes]
            wanted = [*key.parts[1:], *key.marks]
            spelled = [level_key(piece) for piece in pieces]
            if not all(level_key(part) in spelled for part in wanted):
                continue
            for part in wanted:
                del pieces[spelled.index(level_key(part))], spelled[spelled.index(level_key(part))]
            left = name._replace(pieces=tuple(pieces), rest=name.rest.replace("'", "", primes))
            if isinstance(entity, Family) or not pieces or name.unbound:
                return entity, left
        return None
