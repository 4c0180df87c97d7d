"""The database of a multi-regional model of the TERM family."""

import copy
import dataclasses
import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sagecge.data.grids import label
from sagecge.data.regional import balancing
from sagecge.data.regional.layout import (
    ARRAYS,
    AXES,
    ELASTICITIES,
    FINAL_USERS,
    HOU,
    ONE_HOUSEHOLD,
    SETS,
    SOURCES,
)
from sagecge.errors import DataError, listing, suggest
from sagecge.files import PathLike


class _ReadOnly(Mapping[str, Any]):
    """A mapping that pickles, and hands out copies, since a Series cannot be made read-only."""

    def __init__(self, items: dict[str, Any]) -> None:
        self._items = items

    def __getitem__(self, name: str) -> Any:
        return copy.deepcopy(self._items[name])

    def __iter__(self) -> Any:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return f"<read-only mapping of: {', '.join(self) or 'nothing'}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegionalDatabase:
    """The flows of an economy of several regions, in the layout of EMERALD and TERM. Immutable.

    Sets are tuples of labels, and each letter below is an axis along one of them:

        c  COM  commodities                      i        IND  industries
        m  MAR  margins, a subset of COM         o        OCC  skills
        s  SRC  "dom", "imp"                     h        HOU  household types
        u  USR  IND + "HOU", "INV", "GOV", "EXP" r, d, p  REG  regions of origin, use, margin production

    Arrays are read-only, double precision, and values in one currency unit:

        USE[c,s,u,d]        purchases at delivered prices (basic plus margins); "EXP" leaves through d's port
        TAX[c,s,u,d]        commodity taxes on them, tariffs included
        TRADE[c,s,r,d]      goods made (dom) or landed (imp) in r and used in d, at basic prices
        TRADMAR[c,s,m,r,d]  margin m on that trade
        SUPPMAR[m,r,d,p]    margin m on all goods from r to d, produced in p
        MAKE[c,i,d]         output of c by industry i
        INVEST[c,i,d]       investment of industry i, at purchasers' prices
        HOUPUR[c,h,d]       consumption of household type h, at purchasers' prices
        STOCKS[i,d]         output added to inventories
        LAB[i,o,d]          wages
        CAP[i,d], LND[i,d]  rentals of capital and land
        PRODTAX[i,d]        production taxes less subsidies
        POP[d]              population, in any unit

    Only TAX, PRODTAX and STOCKS may be negative. Any cell may be zero: an industry may be absent from a
    region, or invest without capital rentals. With one household type, HOUPUR may be left out and follows
    from USE and TAX. POP left out is 1 in each region.

    The balance conditions, where PUR = USE + TAX:

        costs       Σcs PUR[c,s,i,d] + Σo LAB + CAP + LND + PRODTAX = Σc MAKE[c,i,d] + STOCKS[i,d]
        markets     Σi MAKE[c,i,r] = Σd TRADE[c,dom,r,d], plus Σ SUPPMAR[c,·,·,r] if c is a margin
        deliveries  Σu USE[c,s,u,d] = Σr (TRADE[c,s,r,d] + Σm TRADMAR[c,s,m,r,d])
        margins     Σcs TRADMAR[c,s,m,r,d] = Σp SUPPMAR[m,r,d,p]
        investment  Σs PUR[c,s,INV,d] = Σi INVEST[c,i,d]
        households  Σs PUR[c,s,HOU,d] = Σh HOUPUR[c,h,d]

    A database need not meet them: see `imbalance` and `balance`.

    `elasticities` has a Series for each of these that the data give: `armington`, `regions`,
    `aggregation` and `export_demand` by commodity; `value_added`, `skills` and `product_mix` by industry;
    `margins` by margin; `income` by commodity, household and region; `frisch` by household and region.
    """

    SRC: ClassVar[tuple[str, ...]] = SOURCES
    COM: tuple[str, ...]
    IND: tuple[str, ...]
    MAR: tuple[str, ...]
    OCC: tuple[str, ...]
    REG: tuple[str, ...]
    HOU: tuple[str, ...] = ONE_HOUSEHOLD

    USE: np.ndarray
    TAX: np.ndarray
    TRADE: np.ndarray
    TRADMAR: np.ndarray
    SUPPMAR: np.ndarray
    MAKE: np.ndarray
    INVEST: np.ndarray
    STOCKS: np.ndarray
    LAB: np.ndarray
    CAP: np.ndarray
    LND: np.ndarray
    PRODTAX: np.ndarray
    HOUPUR: np.ndarray = field(default_factory=lambda: np.empty(0))
    POP: np.ndarray = field(default_factory=lambda: np.empty(0))

    elasticities: Mapping[str, Any] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)  # the long names of labels, for reports
    title: str = ""  # what the data are, with any warning that they are illustrative
    source: Path | None = None  # the file that they were read from
    notes: tuple[str, ...] = ()  # what was done to them

    def __post_init__(self) -> None:
        def put(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        for name in SETS:
            put(name, tuple(map(label, getattr(self, name))))
        self._check_sets()
        for name, item in ARRAYS.items():
            values = getattr(self, name)
            if name == "HOUPUR" and len(self.HOU) == 1:
                values = self._only_household(values)
            if name == "POP" and not np.size(values):
                values = np.ones(len(self.REG))
            put(name, self._array(name, item.axes, values))
        series = {name: self._elasticity(name, values) for name, values in self.elasticities.items()}
        put("elasticities", _ReadOnly({name: series[name] for name in ELASTICITIES if name in series}))
        described = {label(name): label(text) for name, text in self.descriptions.items()}
        labels = (name for each in SETS for name in getattr(self, each))
        put("descriptions", _ReadOnly({name: described[name] for name in labels if described.get(name)}))
        put("notes", tuple(self.notes))
        put("source", self.source and Path(self.source).expanduser().resolve())  # the folder may change

    def _only_household(self, given: Any) -> Any:
        """It buys what all households do, to the last digit, so that files can do without the array."""
        total = (self.USE + self.TAX)[:, :, HOU].sum(1)[:, None]
        agrees = np.shape(given) == total.shape and np.allclose(given, total, rtol=1e-12, atol=0)
        return total if agrees or not np.size(given) else given

    def _check_sets(self) -> None:
        for name in SETS:
            labels = getattr(self, name)
            if not labels and name != "MAR":
                raise DataError(f"The set {name} is empty. Give it at least one element.")
            if not all(labels):
                raise DataError(f"The set {name} has an element without a name. Name it.")
            if twice := [element for element, count in Counter(labels).items() if count > 1]:
                raise DataError(f"The set {name} has {listing(twice)} more than once. Rename one of them.")
        for margin in self.MAR:
            if margin not in self.COM:
                raise DataError(f"The margin {margin!r} is not a commodity. {suggest(margin, self.COM)}")
        if taken := [industry for industry in self.IND if industry in FINAL_USERS]:
            raise DataError(f"The industry {taken[0]!r} has the name of a final user. Rename it.")

    def _array(self, name: str, axes: str, values: Any, finite: bool = True) -> np.ndarray:
        try:
            array = np.array(values, dtype=float, order="C") + 0.0  # no negative zero
        except (TypeError, ValueError) as error:
            raise DataError(f"{name} must hold numbers only: {error}.") from None
        if array.shape != self.shape(axes):
            raise DataError(
                f"{name} has the shape {array.shape}, but {' by '.join(AXES[a].set for a in axes)} is "
                f"{self.shape(axes)}. Give it a cell for each element, in that order."
            )
        if len(bad := np.argwhere(~np.isfinite(array) if finite else np.isnan(array))):
            raise DataError(f"{name} is {array[*bad[0]]} for {self.cell(axes, bad[0])}. Put a number there.")
        array.flags.writeable = False
        return array

    def _elasticity(self, name: str, values: Any) -> pd.Series:
        if name not in ELASTICITIES:
            raise DataError(f"A regional database has no elasticity {name!r}. {suggest(name, ELASTICITIES)}")
        axes = ELASTICITIES[name].axes
        index = self.index(axes)
        if isinstance(values, Mapping | pd.Series):
            given = dict(values.items())
            if missing := [key for key in index if key not in given]:
                raise DataError(f"The elasticity {name} has no value for {listing(missing)}. Add them.")
            values = np.reshape([given[key] for key in index], self.shape(axes))
        elif np.ndim(values) == 0:
            values = np.full(self.shape(axes), values)
        array = self._array(f"The elasticity {name}", axes, values, finite=False)
        return pd.Series(array.ravel(), index, name=name)

    @property
    def USR(self) -> tuple[str, ...]:
        return self.IND + FINAL_USERS

    def labels(self, axis: str) -> tuple[str, ...]:
        """The labels along an axis, given by its letter."""
        return getattr(self, AXES[axis].set)

    def shape(self, axes: str) -> tuple[int, ...]:
        return tuple(len(self.labels(axis)) for axis in axes)

    def index(self, axes: str) -> pd.Index:
        """The labels of every cell along `axes`, such as "id", in the order of `array.ravel()`."""
        levels = [pd.Index(self.labels(axis), name=AXES[axis].name, dtype=str) for axis in axes]
        if len(levels) == 1:
            return levels[0]
        # Levels in the data's order keep the codes sorted, so pandas finds a partial key without a warning.
        codes = [grid.ravel() for grid in np.indices(self.shape(axes), np.int32)]
        return pd.MultiIndex(levels, codes, names=[level.name for level in levels])

    def cell(self, axes: str, place: Iterable[Any]) -> str:
        """A cell in words: "commodity TCF, region DIY"."""
        return ", ".join(f"{AXES[a].name} {self.labels(a)[k]}" for a, k in zip(axes, place, strict=True))

    def table(self, name: str) -> pd.Series:
        """An array with its labels, as in `db.table("MAKE").groupby("region").sum()`."""
        if name not in ARRAYS:
            raise DataError(f"A regional database has no array {name!r}. {suggest(name, ARRAYS)}")
        return pd.Series(getattr(self, name).flatten(), self.index(ARRAYS[name].axes), name=name)

    def replace(self, **changes: Any) -> "RegionalDatabase":
        """A copy with other arrays, elasticities, title or notes: `db.replace(LAB=wages, CAP=rentals)`."""
        known = [item.name for item in dataclasses.fields(self)]
        for name in changes.keys() - set(known):
            raise DataError(f"A regional database has no {name!r}. {suggest(name, known)}")
        if changes.keys() & {"USE", "TAX"} and len(changes.get("HOU", self.HOU)) == 1:
            changes.setdefault("HOUPUR", ())
        return dataclasses.replace(self, **changes)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the labels, flows and elasticities."""
        digest = hashlib.sha256(repr([getattr(self, name) for name in SETS]).encode())
        for name in ARRAYS:
            digest.update(getattr(self, name).astype("<f8").tobytes())
        for name, series in self.elasticities.items():
            digest.update(name.encode() + series.to_numpy("<f8").tobytes())
        return digest.hexdigest()[:12]

    @property
    def imbalance(self) -> pd.DataFrame:
        """Each balance condition's `left` and `right` side, `gap` and `relative` gap, the worst first."""
        return balancing.report(self)

    def balance(self, tolerance: float = balancing.TOLERANCE) -> "RegionalDatabase":
        """A copy that meets the balance conditions to machine precision, with the same zeros and signs.

        A gap above `tolerance`, as a share of the flows in its condition, is a DataError. So is a cell
        that no model can use: a negative purchase, or a tax or margin on nothing.
        """
        return balancing.balance(self, tolerance)

    def aggregate(
        self,
        sectors: Mapping[str, Any] | None = None,
        regions: Mapping[str, Any] | None = None,
        *,
        skills: Mapping[str, Any] | None = None,
        households: Mapping[str, Any] | None = None,
    ) -> "RegionalDatabase":
        """A smaller database. Each mapping takes an old label to a new one, or a new one to a list of old.

        `sectors` covers commodities and industries alike. A label that is left out stays as it is.
        Flows are added up, and elasticities are averaged with the flows that they govern as weights.
        """
        from sagecge.data.regional.aggregation import aggregate

        return aggregate(
            self, {"sectors": sectors, "regions": regions, "skills": skills, "households": households}
        )

    def to_excel(self, path: PathLike) -> None:
        """Write a workbook, which `read_regional` reads back equal to the last digit."""
        from sagecge.data.regional import workbook

        workbook.write(self, path)

    def to_har(self, path: PathLike) -> None:
        """Write a GEMPACK HAR file under TERM's headers. The format keeps about seven digits."""
        from sagecge.data.regional import term_har

        term_har.write(self, path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RegionalDatabase) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __deepcopy__(self, memo: dict[int, Any]) -> "RegionalDatabase":
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for name in ARRAYS:  # pickling forgets that an array is read-only
            state[name].flags.writeable = False

    def __repr__(self) -> str:
        sizes = ", ".join(f"{item.doc.lower()} {len(getattr(self, name))}" for name, item in SETS.items())
        return f"<RegionalDatabase {self.title!r}: {sizes}>"
