"""What every model asks of a SAM before it calibrates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sagecge.data import balancing, checks
from sagecge.data.elasticities import merge_accounts
from sagecge.data.inference import infer_kinds
from sagecge.data.reading import read_sam
from sagecge.data.sam import Sam, stated_kinds
from sagecge.errors import listing
from sagecge.files import PathLike


def ready_sam(
    data: Sam | pd.DataFrame | PathLike, *, kinds: Mapping[str, str] | None = None, losses: bool = False
) -> Sam:
    """A SAM that is classified and balanced to machine precision, or a DataError that says why not.

    Small gaps are balanced, and flows that rounding has stranded are dropped, each with a notice.
    With `losses`, a few small negative payments to factors other than labour pass as operating losses.
    """
    if isinstance(data, pd.DataFrame):
        sam = Sam(data, kinds)
    elif isinstance(data, Sam):
        sam = data if kinds is None else _reclassified(data, kinds)
    else:
        sam = read_sam(data, kinds=kinds)

    checks.refuse_transposed(sam)
    checks.refuse_negative_factors(sam, losses=losses)
    checks.refuse_imbalance(sam)
    if not balancing.is_balanced(sam._values):
        sam = _without_stranded(sam)
    checks.refuse_unknown(sam)

    for remark in checks.assumptions(sam) + checks.operating_losses(sam):
        sam = sam if remark in sam.notes else sam._noting(remark)
    return sam.balance()


def _reclassified(sam: Sam, kinds: Mapping[str, str]) -> Sam:
    stated = sam._stated | stated_kinds(kinds, sam._labels, sam._descriptions)
    inferred, assumed = infer_kinds(sam._values, sam._labels, sam._descriptions, stated)
    return sam._with(_kinds=inferred, _stated=stated, _assumed=assumed)


def _without_stranded(sam: Sam) -> Sam:
    lost = balancing.stranded(sam._values)
    if not lost.any():
        return sam
    values = np.where(lost, 0.0, sam._values)
    linked = values != 0
    np.fill_diagonal(linked, False)
    kept = linked.any(0) | ~(lost.any(0) | lost.any(1)) | linked.any(1)
    labels = np.array(sam._labels)[kept].tolist()
    dropped = [account for account in sam._labels if account not in labels]
    flows = listing(f"({sam._labels[i]}, {sam._labels[j]})" for i, j in np.argwhere(lost))
    what = f"the accounts {listing(dropped, 30)} and " if dropped else ""
    return sam._with(
        _labels=labels,
        _values=values[np.ix_(kept, kept)],
        _kinds=np.array(sam._kinds)[kept].tolist(),
        _assumed=[account for account in sam._assumed if account in labels],
        _descriptions={account: text for account, text in sam._descriptions.items() if account in labels},
        _elasticities=merge_accounts(sam._elasticities, {account: [account] for account in labels})[0],
    )._noting(
        f"Dropped {what}the flows {flows}, of at most {abs(sam._values[lost]).max():g}: "
        "rounding left receipts with no payments, or the reverse."
    )
