"""The Folium map of a case or a design. It needs no network."""

from sscnd.report.maps.content import Proposal, can_map
from sscnd.report.maps.page import map_html

__all__ = [
    "Proposal",
    "can_map",
    "map_html",
]
