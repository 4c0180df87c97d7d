"""Factor markets, and the rules for employment and mobility."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks import declare, rules
from sagecge.blocks.equations import Component, Model, Source, Term, at, define, sums
from sagecge.description import Market, Setting, description


def markets(
    m: Model, *, supply: Component, demand: Component, wage: Component, cpi: Term, abroad: Source = None
) -> None:
    """Supply is employed at home, employed `abroad`, or idle. `demand` is indexed by factor and activity.

    Adds `REAL_WAGE`, `WAGE_FLOOR`, and `UNEMPLOYMENT`, a share of supply that is 0 unless a floor binds.
    """
    real_wages = declare.benchmark_of(wage) / base(cpi)
    m.REAL_WAGE = declare.real(real_wages, "Factor price in terms of the CPI")
    m.WAGE_FLOOR = declare.instrument(real_wages, "Lowest real wage, under wage_floor=", positive=True)
    m.UNEMPLOYMENT = declare.instrument(0 * real_wages, "Share of the factor's supply that is idle")
    used = sums(demand, 0)
    define(m.REAL_WAGE, "real_wage", lambda f: wage[f] / cpi)
    define(supply, "factor_market", lambda f: used(f) + at(abroad, f, 0) + m.UNEMPLOYMENT[f] * supply[f])
    for f in supply:
        description(m).markets[_market(f)] = Market(
            _market(f), [m.REAL_WAGE[f]], [supply[f]], other_targets=[wage[f]]
        )


def _market(factor: Any) -> str:
    return f"clear the market for {factor}"


def wage_floors(m: Model, *, real_wage: Component, market: Callable[[Any], str]) -> dict[Any, Setting]:
    """For each labour market, the setting under which jobs go when its wage reaches `WAGE_FLOOR`.

    0 ≤ UNEMPLOYMENT  ⟂  real wage ≥ WAGE_FLOOR
    """
    idle, floor = m.UNEMPLOYMENT, m.WAGE_FLOOR
    slack = {key: (idle[key], (wage - floor[key]) / base(wage)) for key, wage in real_wage.items()}
    limit = rules.limits(m, "wage_floor", slack, "The real wage cannot fall below its floor")
    return {
        key: Setting(market(key), free=[idle[key]], limits=[limit[key]], level=floor[key]) for key in slack
    }


def market_rules(
    m: Model, *, supply: Component, demand: Component, differential: Component, labour: Collection[str]
) -> dict[Any, dict[str, Setting]]:
    """Offer `fixed_wage=`, `wage_floor=`, `sector_specific=`, `mobile=` and `full_employment`.

    `differential` is each activity's factor price relative to the factor's. Factors are mobile and fully
    employed until a rule says otherwise. Returns each factor's settings by the name of their rule, from
    which a model composes its `short_run` and `long_run`.
    """
    floors = wage_floors(m, real_wage=m.REAL_WAGE, market=_market)
    settings = {}
    for f in supply:
        market = _market(f)
        # The factor's own price becomes its return in the activity that uses most of it.
        uses = sorted((key for key in demand if key[0] == f), key=lambda key: (-base(demand[key]), key))
        returns = [differential[key] for key in uses[1:]]
        description(m).markets[market].other_targets += [demand[key] for key in uses]
        description(m).markets[market].other_levers += [differential[key] for key in uses]
        settings[f] = {
            "mobile": Setting(market, fix=[supply[f]], default=True),
            "fixed_wage": Setting(market, fix=[m.REAL_WAGE[f]], free=[supply[f]]),
            "wage_floor": floors[f],
            "sector_specific": Setting(market, fix=[demand[key] for key in uses], free=[supply[f], *returns]),
        }
    for name, doc in {
        "mobile": "The factor is fully employed, and moves freely between activities.",
        "fixed_wage": "The factor's price is fixed in terms of the CPI, and its employment moves.",
        "wage_floor": "The real wage cannot fall below the benchmark, or a given level: jobs go instead.",
        "sector_specific": "The factor stays where it is, and earns a different return in each activity.",
    }.items():
        rules.offer(m, name, doc, elements={f: [settings[f][name]] for f in supply})
    if workers := [settings[f]["mobile"] for f in supply if f in labour]:
        rules.offer(m, "full_employment", "All labour is fully employed, and wages move.", *workers)
    return settings


def activity_rules(m: Model, *, demand: Component, differential: Component) -> list[Setting]:
    """Offer `fixed_factors=`, for an activity such as a mine whose use of every factor is given.

    Call it after `market_rules`, whose `mobile=` then undoes it. Returns the settings that do so.
    """
    users = Counter(f for f, _ in demand)
    held: dict[Any, list[Setting]] = {}
    mobile, released = description(m).rules["mobile"], []
    # The only user of a factor has all its supply, which is fixed already.
    for f, a in (key for key in demand if users[key[0]] > 1):
        market, use, rent = f"set the use of {f} by {a}", [demand[f, a]], [differential[f, a]]
        held.setdefault(a, []).append(Setting(market, fix=use, free=rent, yields=True))
        released.append(Setting(market, fix=rent, free=use, default=True, yields=True))
        mobile.elements[f].append(released[-1])
    doc = "The activity keeps the factors that it has, and pays them what they earn there."
    rules.offer(m, "fixed_factors", doc, elements=held)
    return released
