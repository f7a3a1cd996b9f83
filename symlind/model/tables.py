"""Makes a master equation of the tables of a model file. A family's size stays a symbol if the text allows that."""

from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import combinations

import sympy

from symlind.algebra.members import names_a_member
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar, scalar
from symlind.errors import NotHermitian, ParseError
from symlind.model import declarations, indexed_declarations
from symlind.model.declarations import heading
from symlind.model.equation import MasterEquation
from symlind.model.indexed_declarations import as_alike, entries_of, modes_of_family, split, value_of, with_size
from symlind.model.sources import Source
from symlind.model.statements import Statements
from symlind.model.validation import check_size
from symlind.parsing.definitions import Definitions
from symlind.parsing.families import Family, IndexedParameter, Unlike
from symlind.parsing.parser import Convention, defined_value, ignore
from symlind.parsing.vocabulary import Vocabulary

_MOST_MATRICES = 3


class _Tables:
    """The declarations of one model."""

    def __init__(self, source: Source) -> None:
        self._source = source
        (kinds, families), (entries, indexed), (definitions, defined) = (
            split(source.fields.get(title, {})) for title in ("modes", "parameters", "definitions")
        )
        self._fields = {**source.fields, "definitions": definitions}
        kinds = declarations.named_entries(kinds, "modes", 'a = "boson"')
        entries = declarations.named_entries(entries, "parameters", "g = 0.1")
        if not (kinds or families):
            raise ParseError('the model has no mode. Add [modes], and under it a line such as a = "boson".')
        self._doubts = declarations.check_distinct([*kinds, *entries, *families, *indexed, *defined])
        self._written = {}
        for name, entry in entries.items():
            with heading(f"parameter {name}"):
                symbol, value = declarations.read_parameter(name, entry)
            self._written[symbol] = source.sizes.get(name, value)
        scalars, self._modes, self.families = Vocabulary([], list(self._written)), [], []
        for name, kind in kinds.items():
            with heading(f"mode {name}"):
                self._modes.append(declarations.read_mode(name, kind, scalars))
        for name, (bounds, kind) in families.items():
            with heading(f"mode {name}"):
                self.families.append(indexed_declarations.read_family(name, bounds, kind, scalars))
        self._indexed = dict(indexed_declarations.read_parameter(name, *item) for name, item in indexed.items())
        self._defined = [indexed_declarations.read_definition(name, *item) for name, item in defined.items()]
        counting = {name for family in self.families for name in family.last.names}
        self.sizes = {x.name: self._size(x) for x in self._written if x.name in counting}

    def _size(self, symbol: sympy.Symbol) -> int | None:
        if self._written[symbol] is None:
            return None
        value = declarations.read_value(self._written[symbol], Vocabulary([], []), f"parameter {symbol}", ignore)
        check_size(symbol.name, value.expression())
        return int(value.expression())

    def alike(self) -> MasterEquation:
        """Return the model in which one family's members are not told apart."""
        fixed = {name: size for name, size in self.sizes.items() if name in self._source.fixed and size}
        symbolic = as_alike(self.families, self._written, fixed)
        families = [symbolic if x.name == symbolic.name else with_size(x, {}, "") for x in self.families]
        return self._equation(families, fixed, self._source, ())

    def written_out(self, reason: str) -> MasterEquation:
        """Return the model with every member as a mode. If it is Hermitian only so, matrices of parameters are too."""
        families = [with_size(family, self.sizes, reason) for family in self.families]
        sizes, source = {name: size or 0 for name, size in self.sizes.items()}, replace(self._source, reason=reason)
        matrices = [item.name for item in self._indexed if len(item.indices) == 2][:_MOST_MATRICES]
        refusals = []
        for hermitian in (x for count in range(len(matrices) + 1) for x in combinations(matrices, count)):
            try:
                return self._equation(families, sizes, source, hermitian)
            except NotHermitian as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def _equation(
        self, families: Sequence[Family], fixed: dict[str, int], source: Source, hermitian: Collection[str]
    ) -> MasterEquation:
        """Read the expressions. A `fixed` size is a definition, and no parameter."""
        written = {symbol: value for symbol, value in self._written.items() if symbol.name not in fixed}
        parameters = {replace(x, is_hermitian=x.name in hermitian): value for x, value in self._indexed.items()}
        sizes = {name: None if any(family.alike for family in families) else size for name, size in self.sizes.items()}
        texts = {name: (str(size),) for name, size in fixed.items()}
        given = Definitions(texts, indexed=(*families, *parameters, *self._defined), sizes=sizes)
        modes = [*self._modes, *(mode for family in families for mode in modes_of_family(family))]
        statements = Statements(self._fields, modes, list(written), given)
        constants = Vocabulary([], list(written), replace(statements.vocabulary.definitions, indexed=()))
        counts = {symbol: scalar(size) for symbol in written if (size := self.sizes.get(symbol.name))}
        values = {
            symbol: declarations.read_value(
                value, constants, f"parameter {symbol}", statements.conventions.append
            ).substitute(counts)
            for symbol, value in written.items()
            if value is not None
        }
        hamiltonian, dissipator = statements.generator()
        charge, definitions = statements.charge(), statements.definitions()
        jumps = [jump for _, *pair in dissipator.channels for jump in pair]
        if names_a_member([hamiltonian, *jumps]):
            raise Unlike("a term names one of the members")

        symbols = list(written)
        if parameters:
            rates = [channel.rate for channel in dissipator.channels]
            defined = [defined_value(name, statements.vocabulary) for name in definitions.texts]
            used = _symbols([hamiltonian, *jumps, *rates, *defined]) - written.keys()
            first = min((family.first for family in families), default=1)
            for parameter, entries in parameters.items():
                for numbers, symbol in entries_of(parameter, used).items():
                    symbols.append(symbol)
                    if entries is not None:
                        values[symbol] = self._default(parameter, entries, numbers, first)
        conventions = [*statements.conventions, *([Convention.HERMITIAN] if hermitian else [])]
        return MasterEquation(
            hamiltonian,
            dissipator,
            self._fields.get("name", "").strip() or source.name,
            tuple(modes),
            tuple(symbols),
            values,
            charge,
            self._fields.get("description", "").strip(),
            doubts=tuple(dict.fromkeys([*self._doubts, *statements.doubts])),
            definitions=definitions,
            conventions=tuple(item for item in Convention if item in conventions),
            source=replace(source, fields=deepcopy(source.fields)) if self.sizes else None,
            label=declarations.read_approximation(self._fields.get("approximation")),
        )

    def _default(self, parameter: IndexedParameter, entries: object, numbers: Sequence[int], first: int) -> Scalar:
        """Return the default value of one entry of an indexed parameter."""
        value = value_of(parameter, entries, numbers, first, self.sizes)
        if parameter.is_hermitian:
            mirrored = value_of(parameter, entries, numbers[::-1], first, self.sizes)
            if mirrored != value.conjugate():
                raise NotHermitian(f"the values of {parameter.name} are not Hermitian.")
        return value


def _symbols(parts: Sequence[Scalar | Operator]) -> set[sympy.Symbol]:
    return {x for part in parts for x in (part.symbols() if isinstance(part, Scalar) else part.free_symbols)}


def read_source(source: Source) -> MasterEquation:
    """Return the model that the tables state, without the changes that were made to it later."""
    tables = _Tables(source)
    if source.reason or not tables.sizes:
        return tables.written_out(source.reason)
    try:
        return tables.alike()
    except Unlike as unlike:
        return tables.written_out(unlike.reason)
