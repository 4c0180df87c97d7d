"""A nation's supply and use of each good: what a SAM and an input-output table have in common."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sagecge.errors import notice

_IMPORTED = "ImportedInputs"  # the good that stands for imports that a table does not name


@dataclass(eq=False, kw_only=True)
class SupplyUse:
    """Purchases are at purchasers' prices and include imported goods. Supplies are at basic prices."""

    title: str
    goods: list[str]
    industries: list[str]
    skills: list[str]
    households: list[str]
    make: np.ndarray  # good by industry
    purchases: np.ndarray  # good by buyer: industries, households, investment, government, exports
    stocks: np.ndarray  # by good, as are the next four
    imports: np.ndarray
    tariffs: np.ndarray
    sales_taxes: np.ndarray
    export_taxes: np.ndarray
    margins: np.ndarray  # good by the good that is used as a margin on it
    wages: np.ndarray  # industry by skill
    capital: np.ndarray  # by industry, as are the next two
    land: np.ndarray
    production_taxes: np.ndarray
    descriptions: dict[str, str] = field(default_factory=dict)
    elasticities: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def tell(self, message: str) -> None:
        self.notes.append(notice(message))

    def add_good(self, good: str) -> None:
        """A last good, as yet with no flows."""
        self.goods.append(good)
        for name in ("make", "purchases"):
            setattr(self, name, np.pad(getattr(self, name), [(0, 1), (0, 0)]))
        for name in ("stocks", "imports", "tariffs", "sales_taxes", "export_taxes", "margins"):
            setattr(self, name, np.pad(getattr(self, name), (0, 1)))

    def add_imported_inputs(self, inputs: np.ndarray) -> None:
        """Give the imports that industries buy directly a good of their own, which nobody makes."""
        if not inputs.any():
            return
        self.add_good(_IMPORTED)
        self.purchases[-1, : len(inputs)] = inputs
        self.imports[-1] = inputs.sum()
        self.tell(f"Imports that industries buy directly are the good {_IMPORTED}, made in no region.")
