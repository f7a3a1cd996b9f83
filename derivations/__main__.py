"""`python -m derivations` rewrites generated/; with `--check` it only says whether that is up to date."""

import argparse
import sys
import time
from pathlib import Path

from derivations.contents import write_all
from derivations.regenerate import regenerate


def main() -> int:
    """Run the derivations, and return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m derivations", description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if generated/ is stale")
    check_only, start = parser.parse_args().check, time.monotonic()

    def announce(step: str) -> None:
        print(f"[{time.monotonic() - start:5.1f} s] {step}", flush=True)

    target = Path(__file__).resolve().parent.parent / "generated"
    changed = regenerate(target, lambda folder: write_all(folder, announce), check_only)
    if changed and check_only:
        print(
            "generated/ is stale; run `make derive`. These files differ:",
            *changed,
            sep="\n  ",
            file=sys.stderr,
        )
        return 1
    announce(f"generated/: {len(changed)} files changed" if changed else "generated/ is up to date")
    return 0


if __name__ == "__main__":
    sys.exit(main())
