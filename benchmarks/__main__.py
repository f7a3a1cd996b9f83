"""`python -m benchmarks [NAME …]` prints a Markdown table of all the benchmarks, or of the named ones."""

import importlib
import os
import platform
import sys

from benchmarks.measure import HEADER

NAMES = (
    "blocks",
    "compiled",
    "scalar",
    "spectrum",
    "dynamics",
    "alike",
    "pulses",
    "cumulants",
    "series",
    "ordering",
    "scaling",
    "deriving",
    "deriving_values",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(NAMES)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        print(f"\n### {name}\n\n{HEADER}")
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            print(row.line(), flush=True)
