"""Count a solve's work, and show it once it has gone on long enough for anyone to wonder."""

import sys
import time
from typing import Any

DELAY = 1.5  # seconds


def watched(show: bool | None) -> bool:
    """Whether to show progress: as asked, or else on a terminal or in a notebook."""
    if show is not None:
        return show
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    def __init__(self, show: bool | None) -> None:
        self._show = watched(show)
        self._bar: Any = None
        self._started = time.perf_counter()
        self.iterations = 0
        self.share = 0.0  # of the shock, solved so far

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def iterate(self, solver: str, residual: float) -> None:
        self.iterations += 1
        self.say(f"{solver}, iteration {self.iterations}, residual {residual:.0e}")

    def say(self, doing: str) -> None:
        if not self._show or self.seconds < DELAY:
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "Solving: {percentage:3.0f}% of the shock |{bar:20}| {desc}"
            self._bar = tqdm(total=1.0, bar_format=layout, leave=False)
        self._bar.n = self.share
        self._bar.set_description_str(f"{self.seconds:.0f} s, {doing}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
