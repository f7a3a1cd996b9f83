"""Rewrites a text with sums and indices into one without: each sum becomes a value, and each member gets its name."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from symlind import limits
from symlind.algebra.modes import Mode
from symlind.algebra.scalars import Scalar, scalar
from symlind.errors import ParseError, SymlindError
from symlind.parsing import summation
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.excerpts import Excerpt, printable
from symlind.parsing.families import Family, Index, IndexedDefinition, IndexedParameter, Linear, Unlike
from symlind.parsing.indexed_names import STEM, Known, Name, take_apart
from symlind.parsing.spelling import Spelling, level_key, scan, whole_name
from symlind.parsing.sums import SUM, Range, Sum, read_sum
from symlind.parsing.tokens import Expanded
from symlind.parsing.typography import ARROW, BOLD, EULER, INDEX_LETTERS, Plain
from symlind.parsing.values import Value
from symlind.parsing.vocabulary import Vocabulary

_PLACEHOLDER = "\ufffc"
_LABEL = r"(?:\s*+_\s*+(?:\{([^{}]{1,30})\}|([^\W_])))?"
_KET_BRA = rf"\|\s*+([^\W_]++){_LABEL}\s*+[⟩>]{_LABEL}\s*+[⟨<]\s*+([^\W_]++){_LABEL}\s*+\|{_LABEL}"
_NEXT = re.compile(
    rf"""(?P<ket>{_KET_BRA}) | (?P<sum>{SUM.pattern})
    | (?P<skip>\\[A-Za-z]++ | [hHc]\.\s?[cC]\b | \d++(?:\.\d*+)?(?:[eE][-+]?\d++|j|im)?
             | \[\s*+[^\W_]++\s*+,\s*+[^\W_]++\s*+\])
    | (?P<name>{STEM.pattern})""",
    re.VERBOSE,
)
_SPIN_INDICES = {Range("σ"), Range("σ'"), Range("sigma")}
_WORDS = ("pi", "Re", "Im", "re", "im")
_OPENS_A_PHASE = re.compile(
    rf"(?:[e{EULER}]\s*+\^\s*+\{{|exp\s*+[(\[{{])\s*+[-+]?\s*+\d*+\s*+\*?\s*+(?:(?:π|pi)\s*+\*?\s*+)?\Z"
)


class Scope(NamedTuple):
    """The running indices at a place in a text, and how many terms the sums around it have."""

    bound: Mapping[str, Index] = {}
    weight: int = 1
    depth: int = 0


Evaluate = Callable[[Plain, Scope], Value]
"""Gives the value of a piece of the text."""

Define = Callable[[IndexedDefinition, Scope], Value]
"""Gives the value of a definition at values of its indices."""


class _Placed(Exception):
    """Carries a refusal that already points into a text."""


class Expander:
    """Expands one piece of a text."""

    def __init__(
        self,
        excerpt: Excerpt,
        vocabulary: Vocabulary,
        scope: Scope,
        arithmetic: Arithmetic,
        evaluate: Evaluate,
        define: Define,
    ) -> None:
        self._excerpt, self._vocabulary, self._scope, self._arithmetic = excerpt, vocabulary, scope, arithmetic
        self._evaluate, self._define = evaluate, define
        self._known: Known = {**vocabulary.definitions.sizes, **scope.bound}
        self._families = vocabulary.definitions.families
        self._characters, self._origins, self._values = list[str](), list[int](), dict[int, Value]()

    def expanded(self, plain: Plain) -> Expanded:
        """Return the text without sums and indices."""
        if not (self._scope.bound or self._vocabulary.definitions.indexed or SUM.search(plain.text)):
            return Expanded(plain, {})
        self._plain, done = plain, 0
        while match := _NEXT.search(plain.text, done):
            self._copy(done, match.start())
            try:
                done = self._next(match)
            except _Placed as placed:
                raise placed.args[0] from None
            except SymlindError as error:
                if isinstance(error, Unlike):
                    raise
                raise self._excerpt.refusal(plain.origins[match.start()], str(error), type(error)) from None
        self._copy(done, len(plain.text))
        return Expanded(Plain("".join(self._characters), [*self._origins, plain.origins[-1]]), self._values)

    def _copy(self, start: int, end: int) -> int:
        self._characters += self._plain.text[start:end]
        self._origins += self._plain.origins[start:end]
        return end

    def _write(self, text: str, start: int) -> None:
        self._characters += text
        self._origins += [self._plain.origins[start]] * len(text)

    def _insert(self, value: Value, start: int) -> None:
        self._values[len(self._characters)] = value
        self._write(_PLACEHOLDER, start)

    def _is_declared(self, text: str) -> bool:
        spellings = (spelling for spelling, _ in scan(text, 0))
        return any(self._vocabulary.meanings(x, is_firm) for x in spellings for is_firm in (True, False))

    def _next(self, match: re.Match[str]) -> int:
        """Rewrite what stands at a match, and return its end."""
        if match["ket"]:
            return self._ket_bra(match)
        if match["skip"]:
            return self._copy(*match.span())
        # A declared name beats the built-in one.
        is_name = match["call"] or match["sigma"]
        if match["sum"] and not (is_name and self._is_declared(match.string[match.start() :][:100])):
            return self._sum(match)
        return self._name(match.start())

    def _sum(self, match: re.Match[str]) -> int:
        found = self._with_spins(read_sum(match, self._known))
        limits.NESTING.check(10 * self._scope.depth + 10)
        body = self._plain.piece(found.start, found.stop)

        def term(choice: Mapping[str, Index], weight: int) -> Value:
            try:
                return self._evaluate(body, Scope({**self._scope.bound, **choice}, weight, self._scope.depth + 1))
            except SymlindError as error:
                raise _Placed(error) from None

        families = [self._family_of(item.name, found, body.text) for item in found.ranges]
        symbolic = next((x for x in self._families if x.alike and summation.is_over_all(found, families, x)), None)
        if symbolic is not None and symbolic.alike is not None:
            terms = summation.over_alike(found, symbolic.alike, self._known, self._scope.weight, term, self._arithmetic)
        else:
            terms = summation.term_by_term(found, families, self._known, self._scope.weight, term)
        self._insert(summation.total(terms, self._arithmetic), match.start())
        return found.end

    def _with_spins(self, found: Sum) -> Sum:
        """Let a σ without bounds run over ↑ and ↓, if the model has modes such as c_↑ and c_↓."""
        if _SPIN_INDICES.isdisjoint(found.ranges):
            return found
        names = map(whole_name, [x.name for x in self._families] + [x.name for x in self._vocabulary.modes])
        if not {"uparrow", "downarrow"} <= {level_key(part) for x in names if x for part in x.key().parts[1:]}:
            return found
        spins = INDEX_LETTERS["uparrow"], INDEX_LETTERS["downarrow"]
        return found._replace(ranges=tuple(x._replace(labels=spins) if x in _SPIN_INDICES else x for x in found.ranges))

    def _family_of(self, index: str, found: Sum, body: str) -> Family | None:
        """Return a family that the index runs over, if all that it may mean have the same members."""
        candidates = self._families
        if len({(x.first, x.last, x.is_periodic) for x in candidates}) > 1:
            known, candidates = {**self._known, **dict.fromkeys((item.name for item in found.ranges), 0)}, []
            for stem in STEM.finditer(body):
                name = take_apart(body, stem.start(), known, True, True)
                meant = self._vocabulary.stems.meant(name)
                if meant and isinstance(meant[0], Family) and any(index in x.names for x in name.indices):
                    candidates.append(meant[0])
        return candidates[0] if len({(x.first, x.last, x.is_periodic) for x in candidates}) == 1 else None

    def _index(self, form: Linear) -> int | Mode:
        member = self._known.get(form.lone_name)
        return member if isinstance(member, Mode) else form.value(self._known)

    def _ket_bra(self, match: re.Match[str]) -> int:
        """Write |e_k⟩⟨g_k| and |e⟩⟨g|_k with the member's name as their label."""
        ket, *labels = match.groups()[1:11]
        bra = labels.pop(4)
        forms = {Linear.read(label.strip("() ")) for label in labels if label}
        owners = [
            x
            for x in self._families
            if {ket, bra} <= set(getattr(x.prototype, "levels", "ge" * (x.prototype.kind == "qubit")))
        ]
        form = forms.pop() if len(forms) == 1 else None
        if form is None or not set(form.names) <= self._known.keys() or not (form.names or owners):
            return self._copy(*match.span())
        if len(owners) > 1:
            raise ParseError("more than one family has these levels; write the transition by name, as in atom[k][g,e].")
        label = owners[0].member(self._index(form)).name if owners else form.value(self._known)
        self._write(f"|{ket}⟩⟨{bra}|_{{{label}}}", match.start())
        return match.end()

    def _name(self, start: int) -> int:
        text, stems = self._plain.text, self._vocabulary.stems
        stem = STEM.match(text, start)
        assert stem is not None
        limits.NAME_LENGTH.check(len(stem[0]))
        name = self._taken_apart(stem[0], start)
        written = text[start : name.end]
        is_running = self._has_labels(start, name) or any(x in self._scope.bound for y in name.indices for x in y.names)
        is_plain = "[" not in written and self._is_declared(written)
        if (meant := stems.meant(name)) and (is_running or not is_plain):
            if is_plain and "^" not in written:
                raise ParseError(
                    f"this could be an entry of {meant[0].name}, or the name as it is declared; rename the index."
                )
            return self._entry(*meant, start)
        if not is_plain and self._are_touching(stem[0]):
            self._letter(stem[0][0], start)
            self._write(" ", start)
            return start + 1
        if stem[0] in self._scope.bound and not (name.indices or name.pieces):
            self._letter(stem[0], start)
            return stem.end()
        if not is_running or (is_plain and "^" not in written):
            return self._copy(start, name.end)
        return self._numbered(name, start)

    def _taken_apart(self, stem: str, start: int) -> Name:
        """Return the name at `start`, with those of its superscripts that cannot be exponents."""
        text, stems = self._plain.text, self._vocabulary.stems
        entities = stems.with_stem(stem)
        families = [x for x in entities if isinstance(x, Family)]
        levels = list({level for x in families for level in getattr(x.prototype, "levels", ())})
        labels = {x for x in stems.labels(stem) if not self._is_parameter(x)}
        name = take_apart(text, start, self._known, bool(families), bool(entities), labels, levels)
        if entities and not name.indices and not self._is_declared(text[start : name.end]):
            return take_apart(text, start, self._known, True, True, labels, levels)  # Γ_L^k
        return name

    def _is_parameter(self, name: str) -> bool:
        return any(not isinstance(x.target, Mode) for x in self._vocabulary.meanings(Spelling(name), is_firm=True))

    def _are_touching(self, run: str) -> bool:
        """Say whether a few letters are several names, of which one has or is an index, as in gσ_k and ik."""
        if not (run.isalpha() and 1 < len(run) <= (2 if run.isascii() else 3)) or run in _WORDS:
            return False
        has_index = self._vocabulary.stems.with_stem(run[-1]) or not self._scope.bound.keys().isdisjoint(run)
        return bool(has_index) and run not in self._scope.bound and not self._is_declared(run)

    def _has_labels(self, start: int, name: Name) -> bool:
        scripts = self._plain.text[start + len(name.stem) : name.end]
        return any(isinstance(value, str) and index in scripts for index, value in self._scope.bound.items())

    def _numbered(self, name: Name, start: int) -> int:
        """Write a name such as σ_k for modes or parameters that are declared one by one."""
        if any(isinstance(self._known.get(x), Mode) for form in name.indices for x in form.names):
            if self._is_declared(name.written(f"{name.stem}_{{1}}")):
                raise Unlike(f"each member has its own {name.stem}")
            return self._copy(start, name.end)
        numbers = "".join(f"_{{{form.value(self._known)}}}" for form in name.indices)
        spellings = name.written(name.stem + numbers), name._replace(rest=numbers + name.rest).written(name.stem)
        self._write(next(filter(self._is_declared, spellings), spellings[0]), start)
        return name.end

    def _letter(self, letter: str, start: int) -> None:
        """Write a lone letter, which may be a running index that serves as a number."""
        is_phase = letter == "i" and _OPENS_A_PHASE.search(self._plain.text, max(start - 30, 0), start)
        if letter not in self._scope.bound or is_phase:
            return self._write(letter, start)
        if letter in ("i", "I"):
            raise ParseError(
                f"it is ambiguous whether this {letter} is the index or √−1; rename the index, or write 1j."
            )
        if self._vocabulary.meanings(Spelling(letter), is_firm=True):
            raise ParseError(f"{letter} is both declared and the index of this sum; rename the index.")
        return self._insert(scalar(Linear(0, ((letter, 1),)).value(self._known)), start)

    def _entry(self, entity: Family | IndexedParameter | IndexedDefinition, name: Name, start: int) -> int:
        """Write a member of a family, or insert an entry of a parameter or of a definition."""
        count = 1 if isinstance(entity, Family) else len(entity.indices)
        forms = self._digits_apart(name.indices, count)
        if len(forms) != count or (name.pieces and not isinstance(entity, Family)):
            for form in name.unbound:
                Linear(0, ((form.names[0][0], 1),)).value(self._known)
            wanted = "1 index" if count == 1 else f"{count} indices"
            example = f"{entity.name}[{', '.join('1234'[:count])}]"
            raise ParseError(
                f"{printable(entity.name)} takes {wanted}, as in {example}; for all of them, write sum(…)."
            )
        indices = list(map(self._index, forms))
        if isinstance(entity, Family):
            member = entity.member(indices[0]).name
            marks = "".join(mark for mark in (BOLD, ARROW) if mark in name.stem)
            self._write(name.written(re.sub(r"^[^\W\d_]+", lambda stem: stem[0] + marks, member)), start)
            return name.end
        if isinstance(entity, IndexedDefinition):
            scope = Scope(dict(zip(entity.indices, indices, strict=True)), self._scope.weight, self._scope.depth + 1)
            try:
                value = self._define(entity, scope._replace(bound={**self._members(), **scope.bound}))
            except SymlindError as error:
                raise _Placed(error) from None
        else:
            value = self._parameter(entity, indices)
        self._insert(value, start)
        self._write(name.rest, start)
        return name.end

    def _members(self) -> dict[str, Index]:
        """Return the members that the sums around here have taken, under names that no text can have."""
        return {f"_{x.name}": x for x in self._scope.bound.values() if isinstance(x, Mode)}

    @staticmethod
    def _digits_apart(forms: Sequence[Linear], count: int) -> Sequence[Linear]:
        """Read J_{12} as J[1,2]."""
        digits = str(forms[0].constant) if len(forms) == 1 and not forms[0].names else ""
        return (
            [Linear(int(digit)) for digit in digits]
            if count > 1 and len(digits) == count and digits.isdigit()
            else forms
        )

    def _parameter(self, entity: IndexedParameter, indices: Sequence[int | Mode]) -> Scalar:
        numbers = tuple(index for index in indices if isinstance(index, int))
        if len(numbers) < len(indices):
            raise Unlike(f"each member has its own {entity.name}")
        if len(self._families) and all(x.is_periodic for x in self._families):
            numbers = tuple(map(self._families[0].wrapped, numbers))
        is_mirrored = entity.is_hermitian and numbers[0] > numbers[1]
        value = scalar(entity.symbol(numbers[::-1] if is_mirrored else numbers))
        return value.conjugate() if is_mirrored else value
