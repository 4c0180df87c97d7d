"""Trade between regions: a first guess by gravity, scaled by RAS to each region's supply and demand."""

from collections.abc import Sequence

import numpy as np

from sagecge.data.regional.national import ratio, share
from sagecge.errors import DataError

_CLOSE = 1e-10  # the last digits are left to the database's own balancing
_CLOSE_ENOUGH = 1e-6
_ROUNDS = 20_000


def sourcing(
    supply: np.ndarray, demand: np.ndarray, far: np.ndarray, local: float, decay: float
) -> np.ndarray:
    """A first guess at the share of each destination's demand that each origin meets.

    A region buys `local` of its demand at home, or less in proportion if it makes less than it uses:
    local·min(1, supply/demand). The rest comes from other regions, in proportion to supply/distance^decay.
    """
    pull = np.where(np.isfinite(far), supply[:, None] * far**-decay, 0)
    np.fill_diagonal(pull, 0)
    at_home = np.minimum(1, ratio(share(supply), share(demand))) * np.where(pull.any(0), local, 1)
    return np.diag(at_home) + share(pull, 0) * (1 - at_home)


def margin_sourcing(supply: np.ndarray, far: np.ndarray, origin: float, destination: float) -> np.ndarray:
    """A first guess at who produces a margin on each route, by origin, destination and producer.

    What the two ends do not supply comes from all regions, by their supply and their nearness to the route.
    """
    reached = np.isfinite(far)
    haul = np.where(reached, far, 0)
    detour = (haul[:, None] + haul.T) * (reached[:, None] & reached.T)
    on_the_way = share(supply * ratio(haul[:, :, None], detour) ** 2, 2)
    ends = np.eye(len(supply))
    return origin * ends[:, None] + destination * ends + max(1 - origin - destination, 0) * on_the_way


def gateways(where: np.ndarray, sizes: np.ndarray, far: np.ndarray) -> np.ndarray:
    """Each good's shares by port, when every region uses the ports in proportion to size/distance²."""
    return share(where @ share(sizes / far**2, 1), 1)


def ras(
    guess: np.ndarray,
    supply: np.ndarray,
    demand: np.ndarray,
    *,
    what: str,
    origins: Sequence[str],
    destinations: Sequence[str],
    advice: str,
    hauls: np.ndarray | None = None,
    margins: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Scale the rows of `guess` to `supply` and its columns to `demand`, in turn, until both hold.

    With `margins`, demand is at delivered prices: each margin is laid on the flows in proportion to its
    `hauls`, at the one rate that gives its national total. Returns the flows and the margins on them.
    """
    if hauls is None or margins is None:
        hauls, margins = np.empty((0, *guess.shape)), np.empty(0)
    flows = guess * (demand > 0) * (supply > 0)[:, None]
    hauls = hauls.reshape(len(margins), guess.size)
    gap = np.zeros(len(demand))
    for _ in range(_ROUNDS):
        flows *= ratio(supply, flows.sum(1))[:, None]
        rates = ratio(margins, hauls @ flows.ravel())
        delivered = (flows * (1 + rates @ hauls).reshape(flows.shape)).sum(0)
        gap, last = np.abs(ratio(delivered - demand, demand)), gap
        if gap.max() < _CLOSE or (gap.max() > _CLOSE_ENOUGH and np.abs(gap - last).max() < 1e-15):
            break
        flows *= ratio(demand, delivered)
    if (unsold := (supply > 0) & ~flows.any(1)).any():
        fault = f"{origins[unsold.argmax()]} has {supply[unsold.argmax()]:.6g} to supply, and reaches no user"
    elif not gap.max() < _CLOSE_ENOUGH:
        worst = int(ratio(demand - delivered, demand).argmax())
        fault = f"{destinations[worst]} needs {demand[worst]:.6g}, and gets {delivered[worst]:.6g}"
    else:
        return flows, (rates[:, None] * hauls).reshape(-1, *flows.shape) * flows
    raise DataError(f"RAS cannot converge for {what}: {fault}. {advice}")
