"""Input-output tables: what each sector buys from each other sector, and where the rest of its output goes."""

from dataclasses import dataclass

import pandas as pd

from sagecge.errors import DataError
from sagecge.files import PathLike


@dataclass(frozen=True, eq=False, repr=False)
class IOTable:
    """A symmetric input-output table, as `read_io` returns it.

    Every part is labelled by the same sectors in the same order. Purchases include imported goods,
    except for those in `imported_inputs`.
    """

    intermediate: pd.DataFrame  # the row's sales to the column
    final_demand: pd.DataFrame  # sectors by the table's kinds of domestic final demand
    exports: pd.Series
    imports: pd.Series  # of each sector's good, as positive numbers
    primary_inputs: pd.DataFrame  # the table's kinds of value added and tax, by sectors
    imported_inputs: pd.Series  # bought by each sector, in a table that gives imports as a row
    employment: pd.Series | None = None

    @property
    def sectors(self) -> pd.Index:
        return self.intermediate.index

    @property
    def home_demand(self) -> pd.Series:
        """Intermediate and domestic final demand for each good."""
        return self.intermediate.sum(axis=1) + self.final_demand.sum(axis=1)

    @property
    def output(self) -> pd.Series:
        """Each sector's sales, net of imports."""
        return (self.home_demand + self.exports - self.imports).rename("output")

    @property
    def value_added(self) -> pd.Series:
        """Output less purchased inputs, so with taxes on production."""
        return (self.output - self.intermediate.sum() - self.imported_inputs).rename("value_added")

    @property
    def coefficients(self) -> pd.DataFrame:
        """The matrix A: purchases per unit of the buyer's output."""
        return self.per_unit(self.intermediate)

    @property
    def domestic_share(self) -> pd.Series:
        """The vector u: the part of home demand for each good that home producers meet."""
        demand = self.home_demand
        return (1 - self.imports / demand.where(demand != 0)).fillna(1.0).rename("domestic_share")

    def per_unit(self, flows: pd.DataFrame) -> pd.DataFrame:
        """Each column of `flows` over that sector's output. A sector that makes nothing uses nothing."""
        output = self.output
        return (flows / output.where(output > 0)).fillna(0.0)

    def __repr__(self) -> str:
        return f"<IOTable: {len(self.sectors)} sectors, output {self.output.sum():,.6g}>"


def read_io(path: PathLike) -> IOTable:
    d = pd.read_csv(path, index_col=0).astype(float)
    s = d.index[:26]
    return IOTable(
        d.loc[s, s],
        d.loc[s, ["Domestic final demand"]],
        d.loc[s, "Exports"],
        -d.loc[s, "Imports"],
        d.loc["Wages":"Total input", s].iloc[:-1],
        0 * d.loc["Wages", s],
        d.loc["Employment", s],
    )
