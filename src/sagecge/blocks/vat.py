"""A value-added tax: levied on every sale at home, and paid back to the firms that are registered for it."""

import pandas as pd

from sagecge.benchmark import base
from sagecge.blocks import declare
from sagecge.blocks.equations import Component, Model, Source, at, define, equate, named, weighted_sum
from sagecge.blocks.nests import Pair


def content(per_unit: Component, *, rate: Source, taxable: Source, supply: Component) -> None:
    """The tax contained in a unit of each good: rate · taxable sales / supply."""
    define(per_unit, "vat_content", lambda c: at(rate, c) * at(taxable, c) / supply[c])


def rebates(
    m: Model,
    name: str,
    *,
    price: Component,
    bundles: Pair,
    values: pd.DataFrame,
    content: Component,
    share: Source,
) -> None:
    """Take the tax out of the price of the bundles that `nests.leontief` makes from the same `values`.

        price = bundle's cost − share · Σ goods in a bundle · tax in a unit of the good

    `share` is 1 for a registered buyer and 0 for an exempt one. `values` are at benchmark prices of 1.
    Adds the Expression `<name>_rebate`, which is what each buyer gets back.
    """
    cost, volume = bundles
    contents = [at(content, good, 0) for good in values.index]
    refunds = {}
    for buyer in volume:
        amounts = values[buyer].to_numpy() / base(volume[buyer])
        used = amounts.nonzero()[0].tolist()
        refund = at(share, buyer) * weighted_sum(amounts[used].tolist(), [contents[k] for k in used])
        equate(m, f"{name}_price_after_rebate", buyer, price[buyer], cost[buyer] - refund)
        refunds[buyer] = refund * volume[buyer]
    named(m, f"{name}_rebate", refunds, f"VAT paid back on {name} goods", declare.dims_of(volume))
