"""A value-added tax: levied on every sale at home, and paid back to the firms that are registered for it."""

import pandas as pd

from sagecge.benchmark import base
from sagecge.blocks.equations import Component, Source, Term, at, define, total, weighted_sum
from sagecge.blocks.nests import Pair


def content(per_unit: Component, *, rate: Source, taxable: Source, supply: Component) -> Term:
    """The tax contained in a unit of each good: rate · taxable sales / supply. Returns the gross revenue."""
    define(per_unit, "vat_content", lambda c: at(rate, c) * at(taxable, c) / supply[c])
    return total(per_unit[c] * supply[c] for c in per_unit)


def rebates(
    net_price: Component,
    name: str,
    *,
    bundles: Pair,
    values: pd.DataFrame,
    per_unit: Component,
    refunded: Source,
) -> dict[str, Term]:
    """Take the tax out of the price of the bundles that `nests.leontief` makes from the same `values`.

        net price = price − refunded · Σ goods in a bundle · tax in a unit of the good

    `refunded` is 1 for a registered buyer and 0 for an exempt one. The goods' benchmark prices are 1.
    Returns what each buyer gets back.
    """
    price, volume = bundles

    def net(buyer: str) -> Term:
        bought = values[buyer][values[buyer] != 0] / base(volume[buyer])
        tax = weighted_sum(bought.tolist(), [per_unit[c] for c in bought.index])
        return price[buyer] - at(refunded, buyer) * tax

    define(net_price, name, net)
    return {buyer: (price[buyer] - net_price[buyer]) * volume[buyer] for buyer in volume}
