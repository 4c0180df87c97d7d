"""Declare a model's variables from their benchmark values.

Values are a number, for a scalar, or a Series, whose index becomes the variable's. With `defined=True`
the component is a named Expression instead of a Var: blocks then fill it in rather than add an equation,
which is how a large model is condensed.
"""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import pandas as pd
import pyomo.environ as pyo

from sagecge.benchmark import Record, base, mark_benchmark, record_of
from sagecge.blocks.closure import close_as
from sagecge.blocks.equations import blank_expression
from sagecge.data.series import series
from sagecge.description import Description, description
from sagecge.errors import DataError
from sagecge.names import label

Values: TypeAlias = float | pd.Series


def model(name: str, data: Any = None) -> pyo.ConcreteModel:
    """An empty model that remembers the SAM or database that it is calibrated to."""
    m = pyo.ConcreteModel(name=name)
    m._repr_mimebundle_ = partial(_display, m)
    if data is not None:
        m.description_ = Description(
            data=data.title,
            fingerprint=data.fingerprint,
            inputs=[data.source] if data.source else [],
            notes=list(data.notes),
            labels=dict(getattr(data, "descriptions", {})),
        )
    return m


def _display(m: pyo.ConcreteModel, **_: Any) -> dict[str, str]:
    """How the model shows in a notebook. A hook on the instance keeps its type a plain ConcreteModel."""
    from sagecge.results.overview import display

    return display(m)


def with_progress(m: pyo.ConcreteModel, steps: Sequence[Any]) -> Iterable[Any]:
    """The steps of a build, with a bar on a terminal or in a notebook once they have taken a while."""
    from tqdm import tqdm

    hidden = False if "ipykernel" in sys.modules else None  # None leaves it to whether this is a terminal
    layout = f"Building {m.name}: {{percentage:3.0f}}% |{{bar:20}}| {{elapsed_s:.0f}} s"
    return tqdm(steps, bar_format=layout, delay=1.5, leave=False, disable=hidden)


def finish(m: pyo.ConcreteModel, closure: Any = None, *, walras: Any = None) -> pyo.ConcreteModel:
    """Record the benchmark and the default closure, then apply the rules in `closure`.

    `walras` is the variable or Expression that Walras' law keeps at zero.
    """
    for expression in m.component_objects(pyo.Expression):
        for key, element in expression._data.items():
            if element._arg is None:
                raise DataError(f"{label(expression.name, key)} is declared, but no block defines it.")
    about = description(m)
    about.nominal = [v.name for v in m.component_objects(pyo.Var) if getattr(v, "nominal", False)]
    if walras is not None:
        about.walras = walras.name
    about.built_with = closure
    mark_benchmark(m)
    close_as(m, closure)
    return m


def like(values: pd.Series | pd.Index, number: float = 1.0) -> pd.Series:
    """One number for each element of `values`."""
    return pd.Series(number, index=values if isinstance(values, pd.Index) else values.index, dtype=float)


def nonzero(values: Any) -> pd.Series:
    """The cells of a Series or a table that are not zero: those that get a variable."""
    cells = values.stack() if isinstance(values, pd.DataFrame) else values
    return cells[cells.fillna(0) != 0]


def benchmark_of(component: Any) -> pd.Series:
    """The benchmark of an indexed component, to declare another over the same index."""
    return series({key: base(element) for key, element in component.items()}, *dims_of(component))


def dims_of(component: Any) -> tuple[str, ...]:
    record = record_of(component)
    return record.dims if record and record.dims else ("index",) * (component.dim() or 0)


def price(values: Values, doc: str, *, fixed: bool = False, defined: bool = False) -> Any:
    """A price in domestic money."""
    return _declare(values, doc, pyo.PositiveReals, fixed, defined, nominal=True)


def quantity(values: Values, doc: str, *, fixed: bool = False, defined: bool = False) -> Any:
    """A volume. It cannot turn negative, unless its benchmark is not positive."""
    component = _declare(values, doc, pyo.Reals, fixed, defined)
    if not defined:
        for element in component.values():
            if element.value > 0:
                element.domain = pyo.NonNegativeReals
    return component


def value(values: Values, doc: str, *, fixed: bool = False, defined: bool = False) -> Any:
    """A sum of domestic money, of either sign."""
    return _declare(values, doc, pyo.Reals, fixed, defined, nominal=True)


def real(values: Values, doc: str, *, fixed: bool = False, defined: bool = False) -> Any:
    """Anything else that does not move with the price level: a rate, a share, a sum of foreign money."""
    return _declare(values, doc, pyo.Reals, fixed, defined)


def instrument(values: Values, doc: str, *, positive: bool = False) -> Any:
    """A fixed variable that does not move with the price level: a tax rate, a world price, a shifter."""
    return _declare(values, doc, pyo.PositiveReals if positive else pyo.Reals, fixed=True, defined=False)


def switch(values: Values, doc: str) -> Any:
    """A fixed variable that moves nothing by itself. Experiments hold it in full, like an elasticity."""
    component = instrument(values, doc)
    component.switch = True
    return component


def elasticities(m: pyo.ConcreteModel, resolved: Mapping[str, Any], docs: Mapping[str, str]) -> None:
    """Add each elasticity from `resolve_elasticities` as a mutable Param of its name."""
    for name, elasticity in resolved.items():
        index, record = _indexed(elasticity.values)
        param = pyo.Param(
            *index,
            initialize=record.values,
            mutable=True,
            within=pyo.Any,
            validate=_Admissible(name, record.values).check,
            doc=docs[name],
        )
        param.benchmark = record
        m.add_component(name, param)
        description(m).elasticities[name] = list(elasticity.defaulted)


class _Admissible:
    """Guards an elasticity against changes that the equations, once written, cannot follow."""

    def __init__(self, name: str, built: dict[Any, float]) -> None:
        self.name, self.built = name, built

    def check(self, m: Any, new: float, *index: Any) -> bool:
        key = index if len(index) > 1 else index[0] if index else None
        if not (new < 0 if self.name == "frisch" else new >= 0):
            wanted = "a negative number" if self.name == "frisch" else "0 or more"
            raise DataError(f"{label(self.name, key)} cannot be {new}. Give {wanted}.")
        if math.isinf(new) != math.isinf(self.built[key]):
            raise DataError(
                f"{label(self.name, key)} cannot change to or from infinity, which takes other equations. "
                "Build the model again with the new elasticity."
            )
        return True


def _indexed(values: Values) -> tuple[list[Any], Record]:
    """The index arguments of a component, and its benchmark."""
    if not isinstance(values, pd.Series):
        return [], Record({None: float(values)})
    keys = values.index.tolist()
    dims = tuple(str(name or "index") for name in values.index.names)
    numbers = dict(zip(keys, values.to_numpy(dtype=float).tolist(), strict=True))
    return [pyo.Set(initialize=keys, dimen=len(dims))], Record(numbers, dims=dims)


def _declare(values: Values, doc: str, domain: Any, fixed: bool, defined: bool, nominal: bool = False) -> Any:
    index, record = _indexed(values)
    if defined:
        component = blank_expression(index[0] if index else None, doc)
    else:
        component = pyo.Var(*index, domain=domain, doc=doc)
        component.construct()
        # Pyomo's own setters check each value, which doubles the time that a large model takes to declare.
        for element, number in zip(component._data.values(), record.values.values(), strict=True):
            element._value, element._fixed = number, fixed
    component.benchmark = record
    component.nominal = nominal
    return component
