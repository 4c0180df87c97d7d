"""What a solve returns, and the reports made from it."""

from sagecge.results import charts
from sagecge.results.provenance import Provenance
from sagecge.results.report import Report, Table
from sagecge.results.result import Result, solve

__all__ = ["Provenance", "Report", "Result", "Table", "charts", "solve"]
