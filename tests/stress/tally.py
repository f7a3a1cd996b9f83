"""Count the verdicts."""

from collections import Counter, defaultdict
from textwrap import indent, shorten

from tests.stress.judge import Outcome

FAULTS = (Outcome.WRONG, Outcome.CRASHED)
LISTED = (Outcome.SLOW, *FAULTS)


class Tally:
    def __init__(self):
        self.models = 0
        self.questions = Counter()
        self.right = Counter()
        self.found = defaultdict(list)

    def add(self, seed, verdicts_by_kind):
        self.models += 1
        for kind, verdicts in verdicts_by_kind.items():
            self.questions[kind] += 1
            for verdict in verdicts:
                self.right[kind] += verdict.outcome is Outcome.RIGHT
                self.found[verdict.outcome].append((seed, kind, verdict))

    @property
    def has_faults(self):
        return any(self.found[outcome] for outcome in FAULTS)

    def progress(self):
        counts = ", ".join(f"{len(self.found[outcome])} {outcome.value}" for outcome in (Outcome.RIGHT, *LISTED))
        return f"{self.models} models, {self.questions.total()} questions: {counts}"

    def causes(self, outcome):
        """Return a line for each cause, with a seed that shows it."""
        seeds = defaultdict(list)
        for seed, _, verdict in self.found[outcome]:
            seeds[verdict.cause].append(seed)
        ordered = sorted(seeds.items(), key=lambda item: (-len(item[1]), item[0]))
        return [f"{len(found):7}  {cause}  (seed {min(found)})" for cause, found in ordered]

    def reproductions(self, outcome):
        lines = []
        for seed, kind, verdict in sorted(self.found[outcome], key=lambda item: item[0]):
            lines.append(f"  seed {seed}, {kind}, {verdict.route}: {shorten(verdict.cause, 400)}")
            lines.append(indent(verdict.reproduction, "    "))
        return lines

    def report(self):
        lines = ["questions  right answers"]
        lines += [f"{count:9}  {self.right[kind]:13}  {kind}" for kind, count in sorted(self.questions.items())]
        for outcome in Outcome:
            lines += ["", f"{outcome.value}: {len(self.found[outcome])}"]
            lines += self.reproductions(outcome) if outcome in LISTED else self.causes(outcome)
        return "\n".join([*lines, "", self.progress()])
