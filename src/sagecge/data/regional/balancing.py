"""The balance conditions of a regional database: measuring the gaps, and closing those that are rounding."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from sagecge.data.regional.layout import ARRAYS, FLOWS, HOU, INV, SIGNED
from sagecge.errors import DataError, notice

if TYPE_CHECKING:
    from sagecge.data.regional.database import RegionalDatabase

TOLERANCE = 1e-4
_ROUNDING = 1e-5  # sums of single-precision numbers are good to about 1e-6
_EXACT = 1e-13
_DUST = 1e-11  # of national output: TERM's data programs put such crumbs in empty cells
_STEPS = 40


class Term(NamedTuple):
    array: str
    axes: str  # of the part that is summed
    part: tuple[slice | int, ...] = ()


class Condition(NamedTuple):
    axes: str
    left: list[Term]
    right: list[Term]
    words: str  # for a message, with the two sides


_ALL = slice(None)


def _purchases(axes: str, users: slice | int) -> list[Term]:
    return [Term(name, axes, (_ALL, _ALL, users)) for name in ("USE", "TAX")]


CONDITIONS = {
    "costs": Condition(
        "id",
        [*_purchases("csid", slice(HOU)), Term("LAB", "iod")]
        + [Term(name, "id") for name in ("CAP", "LND", "PRODTAX")],
        [Term("MAKE", "cid"), Term("STOCKS", "id")],
        "costs are {}, but output is {}",
    ),
    "markets": Condition(
        "cd",
        [Term("MAKE", "cid")],
        [Term("TRADE", "cd.", (_ALL, 0)), Term("SUPPMAR", "m..d")],
        "output is {}, but sales are {}",
    ),
    "deliveries": Condition(
        "csd",
        [Term("USE", "csud")],
        [Term("TRADE", "csrd"), Term("TRADMAR", "csmrd")],
        "use is {}, but deliveries are {}",
    ),
    "margins": Condition(
        "mrd", [Term("TRADMAR", "csmrd")], [Term("SUPPMAR", "mrdp")], "margins used are {}, but supplied {}"
    ),
    "investment": Condition(
        "cd", _purchases("csd", INV), [Term("INVEST", "cid")], "investment is {} in all, but {} by industry"
    ),
    "households": Condition(
        "cd", _purchases("csd", HOU), [Term("HOUPUR", "chd")], "consumption is {} in all, but {} by household"
    ),
}


class _System:
    """The conditions as one linear system over all cells: Σ sign·flows[cell] = 0 in each row."""

    def __init__(self, db: "RegionalDatabase") -> None:
        self.db = db
        self.flows = np.concatenate([getattr(db, name).ravel() for name in FLOWS])
        numbers = self.arrays(np.arange(len(self.flows)))
        self.first_rows = np.cumsum([0, *(np.prod(db.shape(c.axes)) for c in CONDITIONS.values())])
        rows, cells, signs = [], [], []
        for first, condition in zip(self.first_rows, CONDITIONS.values(), strict=False):
            for sign, terms in ((1.0, condition.left), (-1.0, condition.right)):
                for term in terms:
                    cell = numbers[term.array][term.part]
                    used = self.flows[cell] != 0
                    place = dict(zip(term.axes, np.nonzero(used), strict=True))
                    if "m" in place:  # a margin is sold in the market of its commodity
                        place.setdefault("c", np.array([db.COM.index(m) for m in db.MAR], int)[place["m"]])
                    row = np.ravel_multi_index([place[a] for a in condition.axes], db.shape(condition.axes))
                    rows.append(first + row)
                    cells.append(cell[used])
                    signs.append(np.full(len(row), sign))
        self.row, self.cell, self.sign = map(np.concatenate, (rows, cells, signs))

    def arrays(self, flat: np.ndarray) -> dict[str, np.ndarray]:
        shapes = [getattr(self.db, name).shape for name in FLOWS]
        pieces = np.split(flat, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        return {name: piece.reshape(shape) for name, piece, shape in zip(FLOWS, pieces, shapes, strict=True)}

    def sums(self, entries: np.ndarray) -> np.ndarray:
        return np.bincount(self.row, entries, self.first_rows[-1])

    def gaps(self, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's gap, and the same as a share of the larger of its credits and debits."""
        entries = self.sign * flows[self.cell]
        gap = self.sums(entries)
        size = (self.sums(np.abs(entries)) + np.abs(gap)) / 2
        return gap, np.abs(gap) / np.where(size > 0, size, 1)

    def sides(self) -> list[np.ndarray]:
        return [self.sums(self.flows[self.cell] * (self.sign == sign)) for sign in (1, -1)]

    def describe(self, row: int) -> str:
        k = int(np.searchsorted(self.first_rows, row, side="right")) - 1
        condition = list(CONDITIONS.values())[k]
        place = np.unravel_index(row - self.first_rows[k], self.db.shape(condition.axes))
        left, right = (
            f"{side[row]:.7g} ({', '.join(_named(term.array) for term in terms)})"
            for side, terms in zip(self.sides(), (condition.left, condition.right), strict=True)
        )
        return f"for {self.db.cell(condition.axes, place)}, {condition.words.format(left, right)}"


def _named(array: str) -> str:
    header = ARRAYS[array].header
    return array if header == array else f'{array} "{header}"'


def report(db: "RegionalDatabase") -> pd.DataFrame:
    system = _System(db)
    names = [
        (name, ", ".join(labels))
        for name, condition in CONDITIONS.items()
        for labels in db.index(condition.axes)
    ]
    columns = zip(
        ("left", "right", "gap", "relative"), (*system.sides(), *system.gaps(system.flows)), strict=True
    )
    table = pd.DataFrame(dict(columns), pd.MultiIndex.from_tuples(names, names=["condition", "element"]))
    return table.sort_values("relative", ascending=False, kind="stable")


def balance(db: "RegionalDatabase", tolerance: float) -> "RegionalDatabase":
    _check_cells(db)
    system = _System(db)
    gap, relative = system.gaps(system.flows)
    if relative.max() <= _EXACT:
        return db
    dust = np.abs(gap) <= _DUST * db.MAKE.sum()
    real = np.where(dust, 0, relative)
    if not real.max() <= tolerance:
        failing = np.flatnonzero(~(real <= tolerance))
        worst = failing[np.argsort(-np.abs(gap[failing]), kind="stable")[:3]]
        raise DataError(
            f"The database is out of balance in {len(failing)} conditions, by up to {real.max():.3%}:\n"
            + "".join(f"  {system.describe(row)}\n" for row in worst)
            + "Correct those cells; `db.imbalance` lists every gap. "
            "To spread the gaps over all cells instead, give `db.balance` a larger `tolerance`."
        )
    flows = _close_gaps(system, _swept(system, dust))
    note = f"Balanced: gaps of up to {real.max():.1e} of the flows concerned were spread over them."
    if swept := np.count_nonzero(system.flows) - np.count_nonzero(flows):
        note += f" {swept} cells with no counterpart, each under {_DUST:g} of national output, were emptied."
    if swept or real.max() > _ROUNDING:
        notice(note)
    return db.replace(**system.arrays(flows), notes=(*db.notes, note))


def _check_cells(db: "RegionalDatabase") -> None:
    faults = [
        (name, getattr(db, name) < 0, f"Only {', '.join(SIGNED)} may be negative: correct the cell.")
        for name in ARRAYS
        if name not in SIGNED
    ]
    faults += [
        ("TAX", (db.TAX != 0) & (db.USE == 0), "USE has no purchase there to be taxed: move the tax."),
        ("TAX", (db.TAX < 0) & (db.USE + db.TAX <= 0), "That subsidy leaves no price to pay: reduce it."),
        (
            "TRADMAR",
            (db.TRADMAR != 0) & (db.TRADE == 0)[:, :, None],
            "TRADE has no goods there to be carried: move the margin.",
        ),
    ]
    for name, wrong, advice in faults:
        if len(places := np.argwhere(wrong)):
            others = f", one of {len(places)} such cells" if len(places) > 1 else ""
            raise DataError(
                f"{_named(name)} is {getattr(db, name)[*places[0]]:.7g} for "
                f"{db.cell(ARRAYS[name].axes, places[0])}{others}. {advice}"
            )


def _swept(system: _System, dust: np.ndarray) -> np.ndarray:
    """The flows without the crumbs that stand alone in a condition, which no scaling could balance."""
    flows = system.flows.copy()
    while (alone := dust & (system.gaps(flows)[1] > 1 - _EXACT)).any():
        flows[system.cell[alone[system.row]]] = 0
    return flows


def _close_gaps(system: _System, flows: np.ndarray) -> np.ndarray:
    """The balanced flows nearest in cross-entropy: x·exp(sign(x)·Aᵀλ), with λ by Newton's method.

    Every cell moves in proportion to its size, so tiny cells stay as accurate as large ones.
    Conjugate gradients solve each step: a sparse factorisation fills in, and takes ten times as long.
    """
    from scipy import sparse
    from scipy.sparse.linalg import cg

    rows = system.first_rows[-1]
    conditions = sparse.csr_array((system.sign, (system.row, system.cell)), (rows, len(flows)))
    for _ in range(_STEPS):
        gap, relative = system.gaps(flows)
        if not _EXACT / 10 < relative.max() < 1 - _EXACT:  # done, or a condition has only one side
            break
        curvature = (conditions * np.abs(flows)) @ conditions.T
        scale = 1 / np.sqrt(np.where(curvature.diagonal() > 0, curvature.diagonal(), 1))
        # The ridge covers empty rows, and any that repeat others.
        scaled = (curvature * scale * scale[:, None] + 1e-12 * sparse.eye_array(rows)).tocsr()
        multipliers, _ = cg(scaled, -scale * gap, rtol=1e-10, maxiter=2000)
        step = np.sign(flows) * (conditions.T @ (scale * multipliers))
        flows = flows * np.exp(step / max(1, np.abs(step).max()))
    relative = system.gaps(flows)[1]
    if not relative.max() <= _EXACT:
        raise DataError(
            f"No scaling of its cells balances the database: {system.describe(int(relative.argmax()))}. "
            "A flow is missing: add it."
        )
    return flows
