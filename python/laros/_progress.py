"""What `verbose=True` prints."""

import sys
import time


class Watcher:
    """Prints a line for each feature, and one a second for a solver's iterations."""

    def __init__(self) -> None:
        self._start = self._last = time.monotonic()

    def say(self, text: str) -> None:
        self._last = time.monotonic()
        print(f"[{self._last - self._start:6.1f} s] {text}", file=sys.stderr, flush=True)

    def found(self, feature: int, rows: int, columns: int) -> None:
        self.say(f"feature {feature + 1}: {rows} × {columns}")

    def proving(self, feature: int) -> None:
        self.say(f"proving feature {feature + 1}")

    def halved(self, done: int, halves: int) -> None:
        if done == halves or time.monotonic() - self._last >= 1:
            self.say(f"stability: {done} of {halves} halves")

    def iterated(self, iteration: int, gap: float) -> None:
        if time.monotonic() - self._last >= 1:
            self.say(f"iteration {iteration}: gap {gap:.1e}")
