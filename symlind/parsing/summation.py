"""Adds up a sum: term by term, or for N alike members from one term for each way in which its indices can coincide."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations
from math import factorial

from symlind import limits
from symlind.algebra.members import Alike, names_a_member
from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, as_operator, modes_of, operator_sum
from symlind.algebra.scalars import HALF, ZERO, I, Scalar, scalar
from symlind.algebra.superoperators import Channel, Dissipator, has_index
from symlind.errors import ModelError, ParseError
from symlind.parsing import values
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.families import MOST_INDICES, Family, Index, Linear, Unlike
from symlind.parsing.indexed_names import Known
from symlind.parsing.lindblad_form import lindblad_form
from symlind.parsing.sums import RELATIONS, Range, Sum
from symlind.parsing.values import Sandwiches, Value, Vector

Term = Callable[[Mapping[str, Index], int], Value]
"""Gives the term at values of the indices, and is told how many terms the sums around it have in all."""

_ADVICE = "Use fewer members, or make them alike so that their number stays a symbol."


def total(terms: Sequence[Value], arithmetic: Arithmetic) -> Value:
    """Return the sum of the terms."""
    numbers = [term for term in terms if isinstance(term, (Scalar, Operator))]
    others = [term for term in terms if isinstance(term, (Dissipator, Sandwiches))]
    if any(isinstance(term, Vector) for term in terms):
        raise ParseError(values.LONE_VECTOR)
    if not others:
        return arithmetic.total(numbers or [ZERO])
    joined = values.joined(others)
    return Dissipator(joined.channels) if all(isinstance(term, Dissipator) for term in others) else joined


def _values_of(item: Range, family: Family | None, known: Known) -> Sequence[Index]:
    if item.labels:
        return [int(label) if label.isdigit() and len(label) < 10 else label for label in item.labels]
    if item.first is None or item.last is None:
        if family is None:
            raise ParseError(f"say how far {item.name} runs, as in {item.name}=1..N; no one family tells.")
        first = family.first if item.first is None else item.first.value(known)
        return range(first, (family.last if item.last is None else item.last).value(known) + 1)
    return range(item.first.value(known), item.last.value(known) + 1)


def _choices(found: Sum, families: Sequence[Family | None], known: Known, weight: int) -> list[dict[str, Index]]:
    """Return the values of the indices. A bound may depend on an earlier index."""
    choices = _bonds(found, families[0]) if found.is_over_bonds else [{}]
    for item, family in list(zip(found.ranges, families, strict=True))[2 * found.is_over_bonds :]:
        ranges = [_values_of(item, family, {**known, **choice}) for choice in choices]
        limits.SUM_TERMS.check(
            weight * sum(max(x.stop - x.start, 0) if isinstance(x, range) else len(x) for x in ranges), _ADVICE
        )
        choices = [choice | {item.name: x} for choice, own in zip(choices, ranges, strict=True) for x in own]
    for left, relation, right in found.conditions:
        holds = RELATIONS[relation]
        choices = [x for x in choices if holds(left.value({**known, **x}), right.value({**known, **x}))]
    return choices


def _bonds(found: Sum, family: Family | None) -> list[dict[str, Index]]:
    """Return each pair of neighbours once, or in both orders if a condition such as j < k is to choose between them."""
    if family is None or len(found.ranges) < 2 or any(x.first or x.last or x.labels for x in found.ranges[:2]):
        raise ParseError("a sum over neighbours runs over one whole family, and takes no bounds.")
    left, right = (item.name for item in found.ranges[:2])
    numbers = family.numbers
    starts = numbers if family.is_periodic and len(numbers) > 2 else numbers[:-1]
    pairs = [(k, family.wrapped(k + 1)) for k in starts]
    relations = {x.relation for x in found.conditions if {x.left.lone_name, x.right.lone_name} == {left, right}}
    if "≠" in relations:
        raise ParseError(f"it is ambiguous whether each pair of neighbours counts twice; write {left} < {right}.")
    if relations:
        pairs += [(k, j) for j, k in pairs]
    return [{left: j, right: k} for j, k in pairs]


def term_by_term(found: Sum, families: Sequence[Family | None], known: Known, weight: int, term: Term) -> list[Value]:
    """Return the terms of a sum. `families` has the family that each index runs over, if one tells."""
    choices = _choices(found, families, known, weight)
    return [term(choice, weight * len(choices)) for choice in choices]


def is_over_all(found: Sum, families: Sequence[Family | None], family: Family) -> bool:
    """Say whether each index runs over the whole of one family."""
    first = Linear.read(str(family.first))
    return not found.is_over_bonds and all(
        not item.labels
        and (item.first == first or (item.first is None and own == family))
        and (item.last == family.last or (item.last is None and own == family))
        for item, own in zip(found.ranges, families, strict=True)
    )


def _coincidences(
    names: Sequence[str], taken: Sequence[Mode], alike: Alike
) -> Iterator[tuple[dict[str, Mode], list[Mode]]]:
    """Yield the ways in which each index is a member that is taken already or a further one, with the further ones."""
    if not names:
        yield {}, []
        return
    for choice, further in _coincidences(names[:-1], taken, alike):
        yield from ((choice | {names[-1]: mode}, further) for mode in (*taken, *further))
        depth = len(taken) + len(further) + 1
        if depth > MOST_INDICES:
            raise Unlike(f"a term has more than {MOST_INDICES} indices")
        yield choice | {names[-1]: alike.index(depth)}, [*further, alike.index(depth)]


def _share(found: Sum, members: Known, further: Sequence[Mode]) -> Scalar:
    """Return the share of the orders of the further members that meets the conditions: ½ for j < k."""
    pairs = [(members.get(x.lone_name), relation, members.get(y.lone_name)) for x, relation, y in found.conditions]
    ordered = []
    for left, relation, right in pairs:
        if not (isinstance(left, Mode) and isinstance(right, Mode)):
            raise Unlike("a sum leaves out some of the members")
        if left == right and not RELATIONS[relation](0, 0):
            return ZERO
        if left != right and relation != "≠":
            if left not in further or right not in further:
                raise Unlike("it depends on the order of the members")
            ordered.append((left, RELATIONS[relation], right))
    orders = [dict(zip(order, range(len(order)), strict=True)) for order in permutations(further)]
    return scalar(sum(all(holds(x[a], x[b]) for a, holds, b in ordered) for x in orders)) / factorial(len(further))


def over_alike(found: Sum, alike: Alike, known: Known, weight: int, term: Term, arithmetic: Arithmetic) -> list[Value]:
    """Return the parts of a sum whose indices all run over the alike members."""
    taken = [alike.index(depth) for depth in range(1, 1 + _depth(known))]
    parts: list[Value] = []
    for choice, further in _coincidences([item.name for item in found.ranges], taken, alike):
        if not (share := _share(found, {**known, **choice}, further)):
            continue
        limits.SUM_TERMS.check(weight * 4, _ADVICE)
        value = term(choice, weight * 4)
        if share != 1:
            for order in permutations(further):
                exchanged = dict(zip(further, order, strict=True))
                if term({name: exchanged.get(mode, mode) for name, mode in choice.items()}, weight * 4) != value:
                    raise Unlike("it depends on the order of the members")
        for place in reversed(range(len(further))):
            value = _closed(value, alike, further[place], [*taken, *further[:place]])
        parts.append(values.times(share, value, arithmetic))
    return parts


def _depth(known: Known) -> int:
    return max((x.member.number for x in known.values() if isinstance(x, Mode) and x.member), default=0)


def _closed(value: Value, alike: Alike, index: Mode, others: Sequence[Mode]) -> Value:
    """Return the sum over one member, which differs from the `others`."""

    def summed(operator: Operator) -> Operator:
        if names_a_member([operator]):
            raise Unlike("a sum names one of the members")
        return alike.summed(operator, index, others)

    if isinstance(value, Scalar):
        return value * (scalar(alike.count) - len(others))
    if isinstance(value, Operator):
        return summed(value)
    if others or isinstance(value, Vector) or any(has_index(*channel[1:]) for channel in value.channels):
        raise Unlike("its jumps are summed over pairs of members; for collective decay write D[sum(…)]")
    if isinstance(value, Dissipator):
        return Dissipator(_local(channel, alike, index) for channel in value.channels)
    # The anticommutators that go with the sandwiches may stand in another sum.
    sandwiches, one = list(filter(values.is_sandwich, value.pairs)), as_operator(1)
    half = operator_sum(right * left for left, right in sandwiches) * HALF
    try:
        hamiltonian, dissipator = lindblad_form(Sandwiches((*sandwiches, (-half, one), (one, -half)), value.channels))
    except ModelError:
        raise Unlike("the sandwiches of a sum are no dissipator by themselves") from None
    before, after = [half - hamiltonian * I], [half + hamiltonian * I]
    for left, right in (pair for pair in value.pairs if not values.is_sandwich(pair)):
        (after if modes_of(right) else before).append(left * right)
    pairs = (summed(operator_sum(before)), one), (one, summed(operator_sum(after)))
    channels = tuple(_local(channel, alike, index) for channel in dissipator.channels)
    return Sandwiches(tuple(pair for pair in pairs if all(pair)), channels)


def _local(channel: Channel, alike: Alike, index: Mode) -> Channel:
    """Return the channel that each member has."""
    if not any(index in modes_of(jump) for jump in channel[1:]):
        return channel._replace(rate=channel.rate * scalar(alike.count))
    return Channel(channel.rate, *(alike.moved(jump, index, alike.index()) for jump in channel[1:]))
