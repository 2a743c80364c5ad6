"""A scenario's scales on a case, and what the planner should know of them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from sscnd.case import Case
from sscnd.model.chains import WorstChain
from sscnd.model.design import Design
from sscnd.model.indicators import INDICATORS
from sscnd.model.network import TIERS, Network
from sscnd.model.scales import lone_setter, measured_indicators
from sscnd.model.scenario import Scenario
from sscnd.model.usable import Usable, usable_part
from sscnd.solve.diagnosis.wording import counted, figure, listed, site_name
from sscnd.solve.runtime.clock import Clock
from sscnd.solve.scales.ranges import range_scales_of


@dataclass(frozen=True)
class ScaleNotes:
    general: tuple[str, ...] = ()
    by_indicator: Mapping[str, str] = field(default_factory=dict)
    priced_out: tuple[str, ...] = ()
    has_dear_lanes: bool = False

    def under(self, shares: Mapping[str, float]) -> list[str]:
        """With all weight on one indicator, no scale has a say in the design."""
        weighted = [name for name, share in shares.items() if share]
        if len(weighted) < 2:
            return list(self.general)
        return [
            *self.general,
            *self.priced_out,
            *(note for name, note in self.by_indicator.items() if name in weighted),
        ]


def scales_of(
    case: Case, base: Network, scenario: Scenario, earlier: Iterable[Design], clock: Clock
) -> tuple[dict[str, float], ScaleNotes]:
    """The scale of each indicator that the case has data for. `base` is the case under no rule or change."""
    usable = usable_part(base)
    known = set(measured_indicators(usable.network))
    known |= set(scenario.scales) & set(measured_indicators(base, among_closed=True))
    chains = {name: WorstChain(usable.network, name) for name in known - set(scenario.scales)}
    spreads: dict[str, float] = {}
    general: tuple[str, ...] = ()
    if chains and scenario.scaling == "range":
        spreads, general = range_scales_of(case, usable.network, earlier, clock)
    scales = {name: chain.scale for name, chain in chains.items()} | spreads | dict(scenario.scales)
    alone = {name: _set_alone(chains[name], name) for name in INDICATORS if name in chains and name not in spreads}
    priced_out = tuple(_priced_out(usable)) if chains else ()
    notes = ScaleNotes(
        general, {n: note for n, note in alone.items() if note}, priced_out, len(usable.lanes_priced_out) > 0
    )
    return {name: scales[name] for name in INDICATORS if name in known}, notes


def _set_alone(chain: WorstChain, name: str) -> str:
    if (setter := lone_setter(chain, name)) is None:
        return ""
    place, without = setter
    places, words = chain.net.places, name.replace("_", " ")
    times = max(without, chain.total) / min(without, chain.total)
    more = (without > chain.total) == (name == "jobs")
    return (
        f'The {TIERS[places.tier[place]]} "{places.name[place]}" alone sets the scale of {words}: without it, {words} '
        f"would count {figure(round(times, 1))} times as {'much' if more else 'little'} in the score. "
        "Check its figures, or state a scale of your own."
    )


def _priced_out(usable: Usable) -> Iterator[str]:
    net = usable.network
    suppliers = dict.fromkeys(net.places.name[net.offers.place[list(usable.offers_priced_out)]])
    things = [counted(len(usable.lanes_priced_out), "lane")] * bool(len(usable.lanes_priced_out))
    things += [site_name(net, site) for site in usable.sites_priced_out]
    things += [f'an offer of supplier "{name}"' for name in suppliers]
    if things:
        yield f"Priced out of use, and so left out of the scales (not out of the search): {listed(things)}."
