"""Shocks to put the solver to work, and a judge of its answers that uses only Pyomo's own evaluation."""

import math

import pyomo.environ as pyo
from pyomo.core.expr import SumExpression
from pyomo.mpec import Complementarity

import sagecge as cge
from sagecge.description import description

REAL_SAMS = (
    "hosoe-textbook.csv",
    "philippines-16-sectors.xlsx",
    "pep-example.xls",
    "indonesia-2018.csv",
    "ethiopia-2022.csv",
    "south-africa-2015.xlsx",
    "bangladesh-2016.xlsx",
    "south-africa-2019-long.csv",
)

# For STAGE: the variable, and what each of its elements is multiplied by.
LARGE_SHOCKS = {
    "import prices doubled": ("PWM", 2),
    "export prices halved": ("PWE", 0.5),
    "tariffs times ten": ("TMADJ", 10),
    "factor supplies doubled": ("FS", 2),
    "numeraire times 1,000": ("CPI", 1000),
}

# For each model: instruments that may move by about a fifth, and tax rates, which may vanish or triple.
INSTRUMENTS = {
    "STAGE": ("PWM PWE FS adxb advab ADFD QGDADJ CAPWOR hogovconst CPI", "TMADJ TSADJ TXADJ tmb tyhb"),
    "AGEFIS": ("PFIMP FXEXP XFACSUP ATOT APRIM AFAC FXG_S TRHOGO EXR", "TM TX SC TAXH"),
    "GEMINA": ("pwm pwe FS ax av GOVCON REMIT BORROW PINDEX", "tm tv tx th"),
    "EMERALD": ("PFIMP FQEXP XLND ALAB_O APRIM ATRADMAR FGOV NHOU PHI", "PTXRATE"),
}


def multiply(component, factor):
    for element in component.values():
        element.fix(factor * element.value)


def random_experiment(m, random):
    """From the benchmark, up to three closure rules and one to three shocks. Returns them in words."""
    cge.reset(m)
    rules, told = description(m).rules, []
    for name in random.choice(list(rules), random.integers(4), replace=False).tolist():
        keys = list(rules[name].elements)
        choice = [keys[random.integers(len(keys))]] if keys else True
        try:
            cge.close(m, **{name: choice})
        except cge.ClosureError:  # it clashes with a rule drawn earlier
            continue
        told.append(f"{name}={choice}")
    levels, rates = (names.split() for names in INSTRUMENTS[m.name])
    given = [name for name in levels + rates if any(v.fixed for v in m.component(name).values())]
    for name in random.choice(given, random.integers(1, 4), replace=False).tolist():
        elements = [v for v in m.component(name).values() if v.fixed]
        if random.random() < 0.5:
            elements = [elements[random.integers(len(elements))]]
        factor = random.uniform(0, 3) if name in rates else math.exp(random.uniform(-0.2, 0.2))
        for element in elements:
            element.fix(factor * element.value)
        told.append(f"{elements[0].name if len(elements) == 1 else name} × {factor:.3f}")
    return told


class Judge:
    """Made while the model is at its benchmark, from which it takes the size of each equation."""

    def __init__(self, m):
        self.m = m
        self.sizes = {id(c): _gap(c.expr)[1] for c in m.component_data_objects(pyo.Constraint)}

    def fault(self):
        """The worst failure of an equation, a bound or a limit, as a share of its terms."""
        faults = [0.0]
        for constraint in self.m.component_data_objects(pyo.Constraint, active=True):
            gap, size = _gap(constraint.expr)
            # An equation that is zero at the benchmark, such as that of an unused tax, is held to 1.
            faults.append(abs(gap) / max(size, 1e-4 * self.sizes.get(id(constraint), 0) or 1))
        for condition in self.m.component_data_objects(Complementarity, active=True):
            room = [-gap / max(size, 1) for gap, size in map(_gap, condition._args)]
            faults.append(abs(min(room)))
        for variable in self.m.component_data_objects(pyo.Var):
            low, high = variable.bounds
            if (low is not None and variable.value < low) or (high is not None and variable.value > high):
                faults.append(math.inf)
        return max(math.inf if math.isnan(fault) else fault for fault in faults)


def _gap(relation):
    """The left side less the right, and the size of the terms that are added up in them."""
    sides = [
        [pyo.value(term) for term in (side.args if isinstance(side, SumExpression) else [side])]
        for side in relation.args
    ]
    return sum(sides[0]) - sum(sides[1]), sum(map(abs, sides[0] + sides[1]))
