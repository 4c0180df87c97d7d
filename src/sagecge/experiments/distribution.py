"""What a sensitivity analysis found: its draws, and the statistics of their results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sagecge.errors import SageError
from sagecge.experiments.bench import Trial
from sagecge.experiments.layout import Layout
from sagecge.experiments.outcome import Outcome, percents
from sagecge.experiments.shocks import Place
from sagecge.results import Report, Result, Table, charts, digits
from sagecge.results.charts import Chart

CENTRAL = -1  # the column of the scenario itself, before those of the draws
HEADINGS = {"central": "Central", "mean": "Mean", "sd": "Std dev", "low": "Low", "high": "High"}


@dataclass(frozen=True)
class Draws:
    """The trials of a sensitivity analysis. Each is made when it is wanted, as there may be very many."""

    central: Trial
    places: list[Place]
    values: np.ndarray  # a row for each draw, and a column for each place

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return replace(self, values=self.values[k])
        drawn = zip(self.places, self.values[k].tolist(), strict=True)
        return Trial(self.central.closure, {**self.central.values, **dict(drawn)})


@dataclass(frozen=True)
class Design:
    scenario: str
    ranges: list[str]  # in words
    draws: Draws
    weights: np.ndarray
    method: str  # in words
    sampled: bool  # whether the draws are a sample of the distribution, and not only match its moments
    confidence: float


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Outcome):
    """Tables have the columns `central`, `mean`, `sd`, `low`, `high` and `sign_holds`.

    `low` and `high` are the ends of the interval, and `sign_holds` is the probability that the change has the
    sign of the central one. From quadrature, both are bounds that hold for any distribution of the results.
    """

    central: Result  # the scenario with nothing varied
    failures: Mapping[int, SageError]  # by the number of the draw
    _design: Design
    _layout: Layout
    _levels: np.ndarray  # a row for each draw that solved
    _residual: float

    @property
    def draws(self) -> pd.DataFrame:
        """The value that each draw gave to each uncertain element."""
        draws = self._design.draws
        return pd.DataFrame(draws.values.copy(), columns=list(map(str, draws.places))).rename_axis("draw")

    def level(self, name: Any) -> Any:
        """The same statistics, of the new level."""
        frame, base = self._summary(self._changes(name)), self._base(name)
        for column in ("central", "mean", "low", "high"):
            frame[column] += base
        return self._shaped(frame, name)

    def sample(self, name: Any) -> Any:
        """The percent change in each draw that solved: a Series, or a column for each element."""
        return self._shaped(percents(self._changes(name), self._base(name)).drop(columns=CENTRAL), name).T

    @property
    def _reference(self) -> Result:
        return self.central

    def _changes(self, name: Any) -> pd.DataFrame:
        central = self.central.compare(name)
        drawn = digits.change(central[digits.BASE], self._layout.columns(self.central, name, self._levels))
        solved = np.delete(np.arange(len(self._design.draws)), list(self.failures))
        columns = pd.Index(np.append(CENTRAL, solved), name="draw")
        return pd.DataFrame(np.vstack([central[digits.CHANGE], drawn]).T, central.index, columns)

    def _summary(self, frame: pd.DataFrame) -> pd.DataFrame:
        design, central = self._design, frame[CENTRAL].to_numpy()
        drawn, weights = frame.to_numpy()[:, 1:], design.weights[frame.columns[1:]]
        # Summed as departures from the centre, so that what never varies has a spread of exactly 0.
        mean = central + np.average(drawn - central[:, None], axis=1, weights=weights)
        sd = np.sqrt(np.average((drawn - mean[:, None]) ** 2, axis=1, weights=weights))
        sign, tail = np.where(central == 0, np.nan, np.sign(central)), 1 - design.confidence
        if design.sampled:
            low, high = np.quantile(drawn, [tail / 2, 1 - tail / 2], axis=1)
            holds = (np.sign(drawn) == sign[:, None]).mean(axis=1)
        else:  # the inequalities of Chebyshev and Cantelli
            low, high = mean - sd / math.sqrt(tail), mean + sd / math.sqrt(tail)
            holds = np.divide(mean**2, mean**2 + sd**2, out=np.zeros(len(mean)), where=mean * sign > 0)
        columns = {"central": central, "mean": mean, "sd": sd, "low": low, "high": high}
        return pd.DataFrame(columns | {"sign_holds": np.where(np.isnan(sign), np.nan, holds)}, frame.index)

    def _laid_out(self, title: str, frame: pd.DataFrame, note: str, percent: bool, **options: Any) -> Table:
        shown = frame[list(HEADINGS)].rename(columns=HEADINGS)
        # Rounded down, so that 100% is never claimed for a sign that failed once.
        shares = np.floor(100 * frame["sign_holds"] + 1e-9).astype("Int64")
        shown["Sign holds, %" if self._design.sampled else "Sign holds, min %"] = shares
        amounts = list(HEADINGS.values())
        formats: dict[str, Any] = {
            "percent": amounts if percent else (),
            "signed": amounts,
            "unsigned": [HEADINGS["sd"]],
        }
        return Table(title, shown, f"{note} {self._interval()}", **formats, **options)

    def _interval(self) -> str:
        share = f"{digits.short(100 * self._design.confidence)}%"
        if self._design.sampled:
            return f"From Low to High lie the middle {share} of the draws."
        return f"From Low to High lies at least {share} of any distribution with this mean and deviation."

    def _chart(self, frame: pd.DataFrame, title: str, **options: Any) -> Chart:
        chart = charts.intervals(frame, title, **options)
        kind = "middle" if self._design.sampled else "Chebyshev bounds on"
        words = f"Lines are the {kind} {digits.short(100 * self._design.confidence)}%."
        return replace(chart, note=f"{words} {chart.note}".strip())

    def _report(self, tables: list[Table]) -> Report:
        design = self._design
        record = replace(self.central.provenance, residual=self._residual)
        facts = {"Sensitivity": [f"{design.method}, around {design.scenario}", *design.ranges]}
        title = f"{self.central.model}: sensitivity of {design.scenario}"
        return Report(title, {"": record}, tables, facts, failure_notes(design, self.failures))

    def _tidy(self, names: list[Any] | None) -> Iterator[pd.DataFrame]:
        names = list(self._layout.parts) if names is None else names
        elements = self.central.to_frame(names)[["variable", "element", "base"]]
        yield elements.join(pd.concat(map(self._percents, names), ignore_index=True))


def failure_notes(design: Design, failures: Mapping[int, SageError]) -> Sequence[str]:
    if not failures:
        return []
    k, error = next(iter(failures.items()))
    return [
        f"{len(failures):,} of {len(design.draws):,} draws failed and are left out, so the intervals may "
        f"be too narrow. Draw {k}: {' '.join(str(error).split())}"
    ]
