"""Rates that can be moved one at a time, all in proportion, or all by the same number of points."""

from collections.abc import Sequence

import pandas as pd

from sagecge.blocks import declare
from sagecge.blocks.equations import Component, Model, Source, at, equate


def adjustable(
    m: Model,
    name: str,
    values: pd.Series,
    doc: str,
    *,
    scale: str | None = None,
    joint: Sequence[Component] = (),
    extra: Source = None,
) -> None:
    """Declare a variable with its five instruments. For the name TM they are those in

        TM = (tmb + dabtm) · TMADJ + DTM · tm01

    `scale` is another name for TMADJ. `joint` is a further scale and shift, shared with other rates.
    `extra` is added to the base.
    """
    stem, what = name.lower(), doc[0].lower() + doc[1:]
    rate = declare.real(values, doc)
    start = declare.instrument(values, f"Base level of {name}, the {what}")
    change = declare.instrument(0 * values, f"Change added to the base level of {name}")
    mask = declare.switch(0 * values, f"How much of D{name} each {name} takes: none until this is set")
    factor = declare.instrument(1, f"Multiplies every {name}, the {what}")
    shift = declare.instrument(0, f"Added to each {name} in proportion to {stem}01, which must be set too")
    names = (name, f"{stem}b", f"dab{stem}", f"{stem}01", scale or f"{name}ADJ", f"D{name}")
    for each, component in zip(names, (rate, start, change, mask, factor, shift), strict=True):
        m.add_component(each, component)

    if joint:
        factor, shift = factor * joint[0], shift + joint[1]
    for key in rate:
        level = (start[key] + change[key] + at(extra, key, 0)) * factor + shift * mask[key]
        equate(m, f"{name}_setting", key, rate[key], level)
