"""What a solve returns, and the reports made from it."""

from sagecge.results.result import Result, solve

__all__ = ["Result", "solve"]
