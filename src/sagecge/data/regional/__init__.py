"""Multi-regional databases: read, build, balance, aggregate and write."""

from sagecge.data.regional.builder import regionalise
from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.reading import read_regional

__all__ = ["RegionalDatabase", "read_regional", "regionalise"]
