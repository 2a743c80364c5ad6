"""Quick checks, each of which proves that no network exists."""

from sscnd.model.network import Network
from sscnd.solve.diagnosis import clashes, reach, shortfalls
from sscnd.solve.diagnosis.bounds import Bounds


def direct_reasons(network: Network) -> list[str]:
    """An empty list proves nothing."""
    bounds = Bounds(network)
    reasons = [reason for check in clashes.CHECKS for reason in check(bounds)]
    if network.rules.shortage_cost is None:
        scarce = [*shortfalls.materials(bounds), *shortfalls.capacities(bounds)]
        reasons += scarce
        # A product that cannot be had at all would list every customer as well.
        if (
            not scarce
            or bounds.obtainable[network.stocks.products].reshape(-1, len(network.products)).any(axis=0).all()
        ):
            reasons += reach.deliveries(bounds)
        reasons += shortfalls.caps(bounds)
    return reasons
