"""The layout that all figures share."""

import plotly.graph_objects as go

from sscnd.report.escaping import for_plotly
from sscnd.report.palette import SERIES

_CLEAR = "rgba(0,0,0,0)"
_LONGEST_NAME = 28


def styled(figure: go.Figure, height: int = 380) -> go.Figure:
    """Tight margins that grow to fit the labels, a clear background, and the legend above the plot."""
    figure.update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        paper_bgcolor=_CLEAR,
        plot_bgcolor=_CLEAR,
        colorway=SERIES,
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        hoverlabel={"namelength": -1},
    )
    return figure.update_xaxes(automargin=True).update_yaxes(automargin=True, ticklabelstandoff=5)


def message(text: str) -> go.Figure:
    """A figure that says why there is nothing to draw."""
    figure = go.Figure().add_annotation(text=text, showarrow=False, xref="paper", yref="paper", x=0.5, y=0.5)
    return styled(figure, 140).update_xaxes(visible=False).update_yaxes(visible=False)


def short_name(name: str) -> str:
    """A user's name as a label. Long ones lose their middle, since similar names tend to differ at an end."""
    half = _LONGEST_NAME // 2
    return for_plotly(name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}")
