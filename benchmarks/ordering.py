"""Normal ordering of high powers, against SymPy, pyBoLaNO and OpenFermion."""

import json
import math
import os
import signal
import subprocess
import sys
from collections.abc import Iterator

from benchmarks.measure import Row
from benchmarks.peers import PYTHON, ROOT, installed

PATIENCE = 30
WORKS = {"(a + a†)²⁴": (1, 24), "(g₁a + g₂a† + g₃b + g₄b†)⁸": (2, 8)}


def _ordered(library: str, modes: int, power: int) -> tuple[float, dict[str, float]]:
    python = sys.executable if library == "symlind" else str(PYTHON)
    command = [python, "-m", "benchmarks.ordering_worker", library, str(modes), str(power)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True) as worker:
        try:
            output, _ = worker.communicate(timeout=PATIENCE)
        except BaseException:
            os.killpg(worker.pid, signal.SIGKILL)
            raise
    if worker.returncode:
        raise subprocess.CalledProcessError(worker.returncode, command)
    elapsed, terms = json.loads(output)
    return elapsed, terms


def rows() -> Iterator[Row]:
    """Yield one row for each power and peer. The target applies to the fastest peer."""
    available = {peer: installed(peer) for peer in ("SymPy", "pyBoLaNO", "OpenFermion")}
    for work, size in WORKS.items():
        ours, expected = _ordered("symlind", *size)
        times = {f"{peer}: could not be installed": math.nan for peer in available if not available[peer]}
        for peer in filter(available.get, available):
            try:
                times[peer], terms = _ordered(peer, *size)
            except subprocess.TimeoutExpired:
                times[f"{peer}: did not finish in {PATIENCE} s"] = math.nan
            except subprocess.CalledProcessError:
                times[f"{peer}: ended with an error"] = math.nan
            else:
                if terms.keys() != expected.keys() or not all(math.isclose(terms[k], expected[k]) for k in terms):
                    raise ArithmeticError(f"symlind and {peer} order {work} differently")
        fastest = min((time for time in times.values() if not math.isnan(time)), default=None)
        for peer, time in times.items():
            yield Row(work, peer, ours, time, 10 if fastest in (time, None) else None)
