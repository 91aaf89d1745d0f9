"""How far a run has come, by stage, and how long it has left."""

import time
from collections import Counter, defaultdict
from collections.abc import Mapping

# By how a rule's name begins: its stage, and the seconds that a job is taken to need until some have been timed.
_RULES = {
    "fit_retrospective": ("Retrospective fits", 1.0),
    "fit_simulated": ("Simulating", 15.0),
    "check_simulated": ("Simulating", 60.0),
    "simulate_block": ("Closed loop", 40.0),
    "fit_": ("Other fits", 1.0),
    "fit": ("Fitting", 4.0),
    "ingest": ("Data and priors", 0.2),
    "build_": ("Data and priors", 0.2),
    "plot_": ("Figures", 1.2),
    "typeset_": ("Figures", 0.6),
    "render_": ("Report", 6.0),
    "record_": ("Report", 0.2),
    "": ("Checks and advice", 0.6),
}


def _kind(rule: str) -> tuple[str, float]:
    return next(kind for start, kind in _RULES.items() if rule.startswith(start))


def in_words(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Progress:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self.started = time.monotonic()
        self._counts, self._done = Counter(counts), Counter[str]()
        self._seconds: dict[str, float] = defaultdict(float)
        self._running: dict[int, tuple[str, float]] = {}
        self._at_once = 1

    def start(self, job: int, rule: str) -> None:
        self._running[job] = (rule, time.monotonic())
        self._counts[rule] = max(self._counts[rule], self._done[rule] + 1)  # a checkpoint adds jobs
        self._at_once = max(self._at_once, len(self._running))

    def finish(self, job: int) -> None:
        if job in self._running:
            rule, since = self._running.pop(job)
            self._done[rule] += 1
            self._seconds[rule] += time.monotonic() - since

    @property
    def is_finished(self) -> bool:
        return self._done.total() >= self._counts.total()

    def _usual(self, rule: str) -> float:
        return (self._seconds[rule] + _kind(rule)[1]) / (self._done[rule] + 1)

    @property
    def seconds_left(self) -> float:
        work = sum(self._usual(rule) * (count - self._done[rule]) for rule, count in self._counts.items())
        for rule, since in self._running.values():
            work -= min(time.monotonic() - since, 0.9 * self._usual(rule))
        return work / max(min(self._at_once, (self._counts - self._done).total()), 1)

    @property
    def stages(self) -> dict[str, str]:
        """Those that are running, each with how many of its jobs are done."""

        def total(counts: Counter[str], stage: str) -> int:
            return sum(count for rule, count in counts.items() if _kind(rule)[0] == stage)

        running = (_kind(rule)[0] for rule, _ in self._running.values())
        return {
            stage: f"{stage} {total(self._done, stage)}/{total(self._counts, stage)}" for stage in running
        }

    @property
    def share(self) -> float:
        spent = time.monotonic() - self.started
        return spent / (spent + self.seconds_left or 1)

    def __str__(self) -> str:
        return f"[{self.share:4.0%}] {', '.join(self.stages.values())}. About {in_words(self.seconds_left)} left."
