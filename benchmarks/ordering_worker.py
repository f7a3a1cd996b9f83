"""`python -m benchmarks.ordering_worker LIBRARY MODES POWER` orders one power, and prints JSON.

With one mode it is (a + a†)ᵖ, and with two (g₁a + g₂a† + g₃b + g₄b†)ᵖ. Each peer multiplies by one factor at a
time and orders at once, which spares it the 2²⁴ words of the expanded power. Only the named library is imported.
"""

import importlib
import json
import multiprocessing
import sys
import time
from collections.abc import Callable
from typing import Any

import sympy

COUPLINGS = sympy.symbols("g1:5", real=True)
SAMPLE = dict(zip(COUPLINGS, (2, 3, 5, 7), strict=True))
MODULES = {
    "symlind": "symlind",
    "SymPy": "sympy.physics.quantum.operatorordering",
    "pyBoLaNO": "pybolano",
    "OpenFermion": "openfermion",
}

Terms = list[tuple[Any, list[int]]]
"""Each coefficient, with the powers of a, a†, b and b† in its normal-ordered product."""


def _linear(ladders: list[Any], modes: int) -> Any:
    terms = ladders[:2] if modes == 1 else [x * g for x, g in zip(ladders, COUPLINGS, strict=True)]
    return sum(terms[1:], terms[0])


def _with_symlind(library: Any, modes: int, power: int) -> Callable[[], Terms]:
    a, b = library.boson("a"), library.boson("b")
    terms = (_linear([a, a.dag(), b, b.dag()], modes) ** power).terms()

    def powers(product: Any) -> list[int]:
        (word,) = library.algebra.operators.words_of(product)
        letters = {mode.name: letter for mode, letter in word}
        return [k for name in "ab" for k in letters.get(name, (0, 0))[1::-1]]

    return lambda: [(coefficient, powers(product)) for coefficient, product in terms]


def _stepwise(order: Callable[[Any], Any], ladders: list[Any], modes: int, power: int) -> Callable[[], Terms]:
    factor, result = _linear(ladders, modes), sympy.S.One
    for _ in range(power):
        result = order(sympy.Add(*(x * y for x in sympy.Add.make_args(result) for y in factor.args)))

    def read(term: Any) -> tuple[Any, list[int]]:
        numbers, word = term.args_cnc()
        pairs = [x.as_base_exp() for x in word]
        return sympy.Mul(*numbers), [sum(int(k) for base, k in pairs if base == x) for x in ladders]

    return lambda: [read(term) for term in result.args]


def _with_sympy(library: Any, modes: int, power: int) -> Callable[[], Terms]:
    ladders = [library.BosonOp(name, lowers) for name in "ab" for lowers in (True, False)]
    return _stepwise(lambda x: library.normal_ordered_form(x, True, 1000).expand(), ladders, modes, power)


def _with_pybolano(library: Any, modes: int, power: int) -> Callable[[], Terms]:
    library.mp_config["enable"] = False  # one core, like the others
    return _stepwise(library.normal_ordering, [*library.ops("a"), *library.ops("b")], modes, power)


def _with_openfermion(library: Any, modes: int, power: int) -> Callable[[], Terms]:
    letters = [(mode, raises) for mode in (0, 1) for raises in (0, 1)]
    factor = _linear([library.BosonOperator((letter,), 1) for letter in letters], modes)
    result = library.BosonOperator((), 1)
    for _ in range(power):
        result = library.normal_ordered(result * factor)
        if modes > 1:
            result.terms = {word: sympy.expand(x) for word, x in result.terms.items()}
    return lambda: [(x, [word.count(letter) for letter in letters]) for word, x in result.terms.items()]


def _timed(name: str, modes: int, power: int) -> tuple[float, dict[str, float]]:
    order = dict(zip(MODULES, (_with_symlind, _with_sympy, _with_pybolano, _with_openfermion), strict=True))[name]
    start = time.process_time()
    terms = order(sys.modules[MODULES[name]], modes, power)
    elapsed = time.process_time() - start
    values: dict[str, float] = {}
    for coefficient, powers in terms():
        values[str(powers)] = values.get(str(powers), 0) + float(sympy.S(coefficient).xreplace(SAMPLE))
    return elapsed, values


def main(name: str, modes: int, power: int) -> None:
    """Print the least time of up to five runs, and the coefficients at sample values of g."""
    importlib.import_module(MODULES[name])
    _timed(name, modes, 2)  # loads what the library imports late
    runs: list[tuple[float, dict[str, float]]] = []
    while len(runs) < 5 and sum(elapsed for elapsed, _ in runs) < 3:
        # A child process starts without the results that an earlier run has cached.
        with multiprocessing.get_context("fork").Pool(1) as pool:
            runs.append(pool.apply(_timed, (name, modes, power)))
    print(json.dumps(min(runs, key=lambda run: run[0])))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
