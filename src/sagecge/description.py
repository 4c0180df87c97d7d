"""What a model says of itself beyond its equations: its data, its closure rules and its reports.

Blocks write this description; solvers, results and experiments only read it. It holds components and
module-level functions, never lambdas, so that it follows the model through `clone()` and pickling.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

NUMERAIRE = "numeraire"  # the market that sets the price level

# The macro table has a row for each of these names that a model gives to a variable or an Expression.
MACRO = {
    "real_gdp": "Real GDP",
    "nominal_gdp": "Nominal GDP",
    "real_consumption": "Real private consumption",
    "real_investment": "Real investment",
    "real_government": "Real government consumption",
    "real_exports": "Real exports",
    "real_imports": "Real imports",
    "cpi": "Consumer price index",
    "exchange_rate": "Exchange rate, domestic per foreign money",
    "employment": "Employment, weighted by benchmark wages",
    "government_revenue": "Government revenue",
    "government_saving": "Government saving",
}


@dataclass(eq=False)
class Setting:
    """One way to close one market, as a swap away from the default closure."""

    market: str
    fix: list[Any] = field(default_factory=list)
    free: list[Any] = field(default_factory=list)
    limits: list[Any] = field(default_factory=list)  # complementarity conditions that it switches on
    assign: list[tuple[Any, float]] = field(default_factory=list)  # values that it gives fixed variables
    default: bool = False  # the default itself: `fix` and `free` then only describe it
    yields: bool = False  # steps aside when another market's rule needs its variables
    along: list["Setting"] = field(default_factory=list)  # settings that come and go with this one
    level: Any = None  # the fixed variable that takes the number in `wage_floor={"labour": 0.95}`


@dataclass(eq=False)
class Market:
    """A balance that some variable must keep."""

    purpose: str  # completes "nothing can ...": "balance the government's budget"
    targets: list[Any] = field(default_factory=list)  # free by default; a user may fix one
    levers: list[Any] = field(default_factory=list)  # fixed by default; one is then freed. Best first.
    settings: list[Setting] = field(default_factory=list)
    # What else a swap by hand may fix or free here. A rule undoes such a swap; no error suggests one.
    other_targets: list[Any] = field(default_factory=list)
    other_levers: list[Any] = field(default_factory=list)


@dataclass(eq=False)
class Rule:
    """A named closure rule."""

    doc: str
    settings: list[Setting] = field(default_factory=list)  # for `close(m, "name")`
    elements: dict[Any, list[Setting]] = field(default_factory=dict)  # for `close(m, name=[...])`


@dataclass(eq=False)
class Description:
    data: str = ""  # what the data are, with any warning that they are reconstructed or illustrative
    fingerprint: str = ""
    inputs: list[Path] = field(default_factory=list)  # files that no output may overwrite
    notes: list[str] = field(default_factory=list)  # what was done to the data on the way in
    labels: dict[str, str] = field(default_factory=dict)  # long names of accounts
    # For each elasticity, which is also a mutable Param of that name, the elements left at the default.
    elasticities: dict[str, list[Any]] = field(default_factory=dict)
    markets: dict[str, Market] = field(default_factory=dict)
    rules: dict[str, Rule] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)  # rules that these data cannot support, and why
    built_with: Any = None  # the `closure=` given to build, which `reset` returns to
    # Names of the variables measured in domestic money or its prices: they double with the numeraire.
    nominal: list[str] = field(default_factory=list)
    walras: str = ""  # the variable or expression that Walras' law keeps at zero
    headline: list[str] = field(default_factory=list)  # the variables that a report shows first
    # Functions of a Result. "sam" and "database" give the new equilibrium's data; any other, a DataFrame.
    reports: dict[str, Callable[[Any], Any]] = field(default_factory=dict)


def description(m: Any) -> Description:
    """The model's description. A plain Pyomo model gets an empty one."""
    if not hasattr(m, "description_"):
        m.description_ = Description()
    return m.description_
