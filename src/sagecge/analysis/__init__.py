"""Input-output analysis: trade ratios, the sources of growth, multipliers and linkages."""

from sagecge.analysis.growth import growth_sources
from sagecge.analysis.leontief import leontief_inverse, linkages, multipliers, sam_multipliers
from sagecge.analysis.trade import trade_ratios
from sagecge.data.io_table import IOTable, read_io

__all__ = [
    "IOTable",
    "growth_sources",
    "leontief_inverse",
    "linkages",
    "multipliers",
    "read_io",
    "sam_multipliers",
    "trade_ratios",
]
