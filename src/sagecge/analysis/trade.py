"""How open each sector is to trade."""

import pandas as pd

from sagecge.analysis.tables import as_table, percent, with_total
from sagecge.data.io_table import IOTable
from sagecge.files import PathLike


def trade_ratios(table: IOTable | PathLike, *, total: bool = False) -> pd.DataFrame:
    """Each sector's demand and supply, with exports as a percentage of output and imports of home demand.

    `total` adds a row for the whole economy.
    """
    table = as_table(table, imports_by_good=True)
    flows = pd.DataFrame(
        {
            "intermediate": table.intermediate.sum(axis=1),
            "final": table.final_demand.sum(axis=1),
            "exports": table.exports,
            "imports": table.imports,
            "output": table.output,
        }
    )
    if total:
        flows = with_total(flows)
    return flows.assign(
        export_ratio=percent(flows["exports"], flows["output"]),
        import_ratio=percent(flows["imports"], flows["intermediate"] + flows["final"]),
    )
