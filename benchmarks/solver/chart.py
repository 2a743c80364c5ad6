"""The chart of gap against time."""

from pathlib import Path

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.solver.studies import Bench
from sscnd.report.palette import SERIES

COLUMNS = 2
LARGEST_GAP_SHOWN = 5.0


def write_chart(bench: Bench, path: Path) -> None:
    entries = list({entry.label: entry for entry, _, _ in bench.curves}.values())
    names = list(dict.fromkeys(name for _, name, _ in bench.curves))
    rows = -(-len(entries) // COLUMNS)
    figure = make_subplots(rows, COLUMNS, subplot_titles=[entry.label for entry in entries])
    in_legend: set[str] = set()
    for entry, name, run in bench.curves:
        if not run.trace:
            continue
        moments, values = zip(*run.trace, (max(run.trace[-1][0], run.seconds), run.value_at()), strict=True)
        line = go.Scatter(
            x=moments,
            y=[100 * (value / bench.best(entry) - 1) for value in values],
            name=name,
            legendgroup=name,
            showlegend=name not in in_legend,
            mode="lines",
            line={"shape": "hv", "color": SERIES[names.index(name) % len(SERIES)], "width": 1.5},
        )
        row, column = divmod([e.label for e in entries].index(entry.label), COLUMNS)
        figure.add_trace(line, row + 1, column + 1)
        in_legend.add(name)
    figure.update_xaxes(type="log", title="Seconds", dtick=1)
    figure.update_yaxes(title="% above the best known", autorangeoptions={"clipmax": LARGEST_GAP_SHOWN})
    figure.update_layout(template="plotly_white", height=60 + 320 * rows, margin={"t": 50})
    figure.write_html(path)
