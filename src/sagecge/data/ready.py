"""What every model asks of a SAM before it calibrates."""

from collections.abc import Mapping

import pandas as pd

from sagecge.data.reading import read_sam
from sagecge.data.sam import Sam
from sagecge.errors import DataError, notice
from sagecge.files import PathLike


def ready_sam(data: Sam | pd.DataFrame | PathLike, *, kinds: Mapping[str, str] | None = None) -> Sam:
    """A SAM that is classified and balanced, or a DataError that says why it cannot be."""
    if isinstance(data, pd.DataFrame):
        data = Sam(data, kinds)
    sam = data if isinstance(data, Sam) else read_sam(data, kinds=kinds)
    if unknown := sam.accounts("unknown"):
        raise DataError(f"These accounts are of unknown kind: {unknown}.")
    gaps, sizes = sam.imbalance.abs(), sam.flows.abs().sum()
    if (gaps > 1e-3 * sizes + 10 * (sam.flows % 1 == 0).all(axis=None)).any():
        raise DataError(f"The SAM is out of balance at {gaps.idxmax()}.")
    if (gaps > 1e-14 * sizes).any():
        return sam.balance()._with(notes=(*sam.notes, notice(f"Balanced gaps of up to {gaps.max():.3g}.")))
    return sam
