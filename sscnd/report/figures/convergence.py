"""The best score over time, closing in on the bound."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from sscnd.report.figures.style import message, styled
from sscnd.report.palette import NEUTRAL, SERIES


def convergence(trace: Sequence[Sequence[float]], bound: float | None = None, until: float = 0.0) -> go.Figure:
    """`trace` holds (seconds, score) for each new best; the last score is carried on to `until` seconds."""
    if not trace:
        return message("No design yet.")
    seconds, scores = [step[0] for step in trace], [step[1] for step in trace]
    end = max(until, seconds[-1])
    figure = go.Figure()
    figure.add_scatter(
        x=[*seconds, end],
        y=[*scores, scores[-1]],
        name="Best design so far",
        mode="lines+markers",
        marker_size=[6] * len(scores) + [0],
        line={"shape": "hv", "color": SERIES[0]},
        hovertemplate="%{y:.6g} after %{x:.1f} s<extra></extra>",
    )
    if bound is not None:
        figure.add_scatter(
            x=[0, end],
            y=[bound, bound],
            name="No design can score below this",
            mode="lines",
            line={"dash": "dash", "color": NEUTRAL},
            hovertemplate="%{y:.6g}<extra></extra>",
        )
    figure.update_xaxes(title="Time (s)", rangemode="tozero").update_yaxes(title="Score (lower is better)")
    if math.isclose(max(scores), scores[-1] if bound is None else bound, rel_tol=1e-6) and scores[-1] > 0:
        figure.update_yaxes(range=[0.99 * scores[-1], 1.01 * scores[-1]])  # a level line gets a whole unit otherwise
    return styled(figure, 280)
