"""How a model offers closure rules. `closure` is how a user picks among them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

from sagecge.blocks.equations import Component, Model, Term
from sagecge.description import NUMERAIRE, Market, Rule, Setting, description
from sagecge.names import elements as elements_of
from sagecge.names import name_of


def market(m: Model, purpose: str, targets: Sequence[Component], levers: Sequence[Component]) -> str:
    """Declare a balance to be kept, and return its name. See `Market`."""
    description(m).markets[purpose] = Market(purpose, elements_of(m, targets), elements_of(m, levers))
    return purpose


def setting(market: str, *, fix: Any = (), free: Any = (), **options: Any) -> Setting:
    """A Setting from whole components, elements, or lists of them."""
    return Setting(market, fix=elements_of(None, fix), free=elements_of(None, free), **options)


def offer(
    m: Model, name: str, doc: str, *settings: Setting, elements: Mapping[Any, list[Setting]] | None = None
) -> None:
    """Offer a rule: `close(m, name)` applies `settings`, and `close(m, name=[...])` those of `elements`."""
    about = description(m)
    rule = about.rules[name] = Rule(doc, list(settings), dict(elements or {}))
    for group in (rule.settings, *rule.elements.values()):
        for each in (*group, *(companion for leader in group for companion in leader.along)):
            known = about.markets.setdefault(each.market, Market(each.market)).settings
            if each not in known:
                known.append(each)


def numeraires(m: Model, default: Component, *others: Component) -> None:
    """Offer `numeraire=`, which takes the name of any of these prices. The model has fixed `default`."""
    prices = elements_of(m, others)
    description(m).markets[NUMERAIRE] = Market("set the price level", prices, [default])
    choices = {name_of(default): [Setting(NUMERAIRE, fix=[default], default=True)]}
    choices |= {name_of(price): [Setting(NUMERAIRE, fix=[price], free=[default])] for price in prices}
    offer(m, NUMERAIRE, "The price that all others are measured against.", elements=choices)


def limits(m: Model, name: str, pairs: Mapping[Any, tuple[Term, Term]], doc: str) -> Component:
    """Add `0 ≤ variable ⟂ slack ≥ 0` for each pair, switched off until a rule switches it on."""
    conditions = Complementarity(pyo.Set(initialize=list(pairs)), doc=doc)
    m.add_component(name, conditions)
    for key, (variable, slack) in pairs.items():
        conditions[key].set_value(complements(variable >= 0, slack >= 0))
    conditions.deactivate()
    return conditions
