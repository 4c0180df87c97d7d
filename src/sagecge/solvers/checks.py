"""Three tests that every general equilibrium model should pass, for users to run on their own."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sagecge.errors import DataError, SolveError, listing, suggest
from sagecge.names import component_named, select, split
from sagecge.solvers.operators import Array
from sagecge.solvers.progress import Progress
from sagecge.solvers.search import Search
from sagecge.solvers.system import System, largest

if TYPE_CHECKING:
    import pandas as pd

PASS = 1e-8  # the largest gap that passes, as a share of its terms


@dataclass(frozen=True, eq=False)
class Check:
    """What `check` found. Each figure is the largest gap as a share of its terms, or None if not tested."""

    residuals: "pd.DataFrame"  # by constraint: its number of `equations`, the `largest` gap, and `where`
    benchmark: float
    walras: float | None
    homogeneity: float | None
    _remarks: tuple[str, str, str]

    @property
    def ok(self) -> bool:
        """Whether every test that could be made has passed."""
        return all(gap is None or gap <= PASS for gap in (self.benchmark, self.walras, self.homogeneity))

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        tests = {"Benchmark": self.benchmark, "Walras' law": self.walras, "Homogeneity": self.homogeneity}
        lines = []
        for (name, gap), remark in zip(tests.items(), self._remarks, strict=True):
            verdict = "not tested" if gap is None else f"{'passed' if gap <= PASS else 'FAILED'} ({gap:.0e})"
            lines.append(f"{name:<13}{verdict:<16}{remark}")
        return "\n".join(lines)


def check(m: Any, *, nominal: Iterable[Any] | None = None, walras: Any = None) -> Check:
    """Test a model in its present closure, and leave it as it is.

    Benchmark: every equation holds at the benchmark's values.
    Walras' law: `walras` stays zero after a shock. It is a slack variable, an expression, or the deactivated
    constraint of the market that was left out. The shock is the one in the model, if there is one, and
    otherwise a small seeded change in the fixed variables of the closure: for a plain model, in them all.
    Homogeneity: that solution is still one when all the `nominal` variables and parameters are doubled.

    Both arguments take components or their names. The built-in models know their own.
    """
    with closing(Progress(None)) as progress:
        search = Search(m, progress)
        system, described = search.system, search.description
        nominal = [nominal] if isinstance(nominal, str) or hasattr(nominal, "ctype") else nominal
        money = _inputs(search, described.nominal if nominal is None else nominal)
        slack = _slack(m, search, described.walras or None if walras is None else walras)
        residuals = system.residuals(search.base)
        table, size = _by_constraint(system, residuals), f"{len(residuals):,} equations."
        try:
            point, real = _shocked(search, money) if money.any() or slack else (search.base, False)
        except SolveError as error:
            why = str(error).partition("\n")[0]
            failed = (np.inf if slack else None), (np.inf if money.any() else None)
            return Check(table, largest(residuals), *failed, (_culprits(system, residuals) or size, why, why))
    law, law_remark = _walras(search, slack, point, real)
    degree, degree_remark = _homogeneity(system, money, point)
    remarks = _culprits(system, residuals) or size, law_remark, degree_remark
    return Check(table, largest(residuals), law, degree, remarks)


def _inputs(search: Search, components: Iterable[Any]) -> Array:
    entries = search.model.catalogue.entries
    mask = np.zeros(len(search.base), bool)
    for name in (getattr(component, "name", component) for component in components):
        if name not in entries:
            raise DataError(
                f"The model has no variable or mutable parameter {name!r}. {suggest(name, entries)}"
            )
        if entries[name].kind != "expression":
            mask[entries[name].place] = True
    return mask


def _slack(m: Any, search: Search, walras: Any) -> list[Any]:
    if walras is None:
        return []
    component, index = walras, None
    if isinstance(walras, str):
        block, joint, rest = walras.rpartition("].")  # an indexed block has brackets of its own
        name, index = split(rest)
        component = component_named(m, block + joint + name)
    if getattr(getattr(component, "ctype", None), "__name__", "") not in ("Var", "Expression", "Constraint"):
        hint = suggest(walras, search.model.catalogue.entries)
        raise DataError(
            f"walras= takes a variable, expression or constraint of the model, not {walras!r}. {hint}"
        )
    if index is not None:
        return [component[key] for key in select(component.name, index, component.keys())]
    return list(component.values()) if component.is_indexed() else [component]


def _shocked(search: Search, money: Array) -> tuple[Array, bool]:
    """A solution away from the benchmark, and whether anything but the price level has moved."""
    system, base = search.system, search.base
    given = system.fixed & system.used
    target = np.where(given, search.present, base)
    if not (target != base)[given & ~money].any():
        # Parameters may be shares that must add up, and so may whatever is not in a model's closure.
        given[len(search.model.variables) :] = False
        markets = search.description.markets.values()
        closure = search.model.mask(item for market in markets for item in market.levers + market.targets)
        if (given & closure & ~money).any():
            given &= closure
        # Downwards, since a rate or a share may stand at its upper limit of one.
        factors = 1 - np.random.default_rng(0).uniform(0.001, 0.005, len(base))
        target = np.where(given, np.clip(base * factors, system.bounds.lower, system.bounds.upper), base)
    moved = (target != base) & system.fixed & system.used
    return search.solve(target, {"newton": None})[0], bool((moved & ~money).any())


def _walras(search: Search, slack: list[Any], point: Array, real: bool) -> tuple[float | None, str]:
    if not slack:
        return None, "Pass walras=: the slack variable, or the market that is left out."
    gap = largest(np.array([_imbalance(search, element, point) for element in slack]))
    if gap > PASS:
        return gap, f"{slack[0].name} is not zero after a shock: some income is not spent, or is spent twice."
    if not real:
        return None, "No fixed variable could be shocked. Change a parameter and check again."
    return gap, f"{slack[0].name} stays zero after a shock."


@np.errstate(all="ignore")
def _imbalance(search: Search, element: Any, point: Array) -> float:
    """A variable, expression or constraint that should be zero, as a share of its terms."""
    model, system, graph = search.model, search.system, search.model.graph
    kind = element.ctype.__name__
    values = graph.evaluate(point, reports=True)
    if kind == "Expression":
        entry = model.catalogue.entries[element.parent_component().name]
        k = entry.place.start + entry.keys.index(element.index())
        value, size = graph.named(values)[k], abs(graph.named(graph.node_sizes(values, np.abs(point)))[k])
    elif kind == "Constraint":
        gaps = [k for k, owner in enumerate(model.relations.owner) if model.owners[owner] is element]
        if not gaps or gaps[0] in system.gaps:
            raise DataError(
                f"{element.name} is imposed, so it tests nothing. Name the market that is left out."
            )
        value, size = (
            (graph.gaps @ values[: graph.urgent])[gaps[0]],
            graph.sizes(values, np.abs(point))[gaps[0]],
        )
    else:
        columns = [k for k, place in enumerate(system.free) if model.inputs[place] is element]
        if not columns:
            raise DataError(
                f"{element.name} is fixed or in no equation, so it tests nothing. Name a free slack."
            )
        value, size = point[system.free[columns[0]]], system.typical[columns[0]]
    return float(value / size) if value else 0.0


def _homogeneity(system: System, money: Array, point: Array) -> tuple[float | None, str]:
    if not money.any():
        return None, "Pass nominal=: the prices, and everything measured in money."
    residuals = system.residuals(np.where(money, 2 * point, point))
    culprits = _culprits(system, residuals)
    if culprits:
        return largest(
            residuals
        ), f"{culprits} Look there for a sum of money that is constant, or not in nominal=."
    return largest(residuals), "Doubling all prices and money values moves no quantity."


def _culprits(system: System, residuals: Array) -> str:
    failing = np.flatnonzero(~(residuals <= PASS))
    failing = failing[np.argsort(-np.nan_to_num(residuals[failing], nan=np.inf), kind="stable")]
    return f"Not holding: {listing(map(system.row_name, failing.tolist()), 5)}." if len(failing) else ""


def _by_constraint(system: System, residuals: Array) -> "pd.DataFrame":
    import pandas as pd

    model, residuals = system.model, np.where(np.isnan(residuals), np.inf, residuals)
    groups: dict[Any, list[int]] = {}
    for row, gap in enumerate(system.gaps[system.rows].tolist()):
        groups.setdefault(model.owners[model.relations.owner[gap]].parent_component(), []).append(row)
    table = []
    for constraint, rows in groups.items():
        worst = rows[int(residuals[rows].argmax())]
        table.append((constraint.name, len(rows), residuals[worst], system.row_name(worst)))
    frame = pd.DataFrame(table, columns=["constraint", "equations", "largest", "where"])
    return frame.set_index("constraint").sort_values("largest", ascending=False, kind="stable")
