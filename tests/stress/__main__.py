"""Put random questions to random models, and compare the answers with brute force."""

import argparse
import multiprocessing
import os
import signal
import sys

from tests.stress.judge import examine
from tests.stress.tally import Tally

PROGRESS_EVERY = 25


def examined(seeds, jobs):
    if jobs == 1:
        yield from map(examine, seeds)
        return
    with multiprocessing.Pool(jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield from pool.imap_unordered(examine, seeds)


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.stress", description=__doc__)
    parser.add_argument("--models", type=int, default=2000, help="how many models (default: 2000)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the seed of the first (default: 0)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many processes (default: all cores)")
    options = parser.parse_args(arguments)
    tally = Tally()
    try:
        for seed, verdicts in examined(range(options.first, options.first + options.models), options.jobs):
            tally.add(seed, verdicts)
            if tally.models % PROGRESS_EVERY == 0:
                print(tally.progress(), file=sys.stderr, flush=True)
    except KeyboardInterrupt:
        return 130
    finally:
        print(tally.report(), flush=True)
    return int(tally.has_faults)


if __name__ == "__main__":
    sys.exit(main())
