"""SAMs and regional databases: read, classify, balance, aggregate, write."""

from sagecge.data.elasticities import Elasticity, resolve_elasticities
from sagecge.data.kinds import KINDS, factor_types
from sagecge.data.reading import read_sam
from sagecge.data.ready import ready_sam
from sagecge.data.sam import Sam
from sagecge.data.tables import read_table

__all__ = [
    "KINDS",
    "Elasticity",
    "Sam",
    "factor_types",
    "read_sam",
    "read_table",
    "ready_sam",
    "resolve_elasticities",
]
