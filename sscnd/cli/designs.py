"""`sscnd solve` and `baseline`: the commands that give one design."""

from argparse import Namespace
from collections.abc import Sequence

from sscnd.cli.job import Job, in_memory
from sscnd.cli.printing import show_design, show_table
from sscnd.cli.terminal import Watch, watching
from sscnd.model import Design
from sscnd.report import Table, percent, tables, to_geojson, write_excel
from sscnd.solve import Progress
from sscnd.solve import solve as solve_case


def solve(args: Namespace) -> None:
    job = Job(args)
    with watching() as watch:
        design = find_design(job, watch)
    _finish(job, design, proof=True)


def baseline(args: Namespace) -> None:
    from sscnd.studies import whatif

    job = Job(args)
    _finish(job, whatif.baseline(job.case, job.scenario), proof=False)


def find_design(job: Job, watch: Watch, share: float = 1.0) -> Design:
    def report(progress: Progress) -> None:
        score, bound = progress.objective, progress.bound
        text = "looking for a first design" if score is None else f"score {score:.6g}"
        if score and bound is not None:
            text += f", at most {percent(max(1 - bound / score, 0.0))} from the best"
        watch.report(progress.fraction, text)

    options = job.options() | job.time_limit(share=share)
    return solve_case(job.case, job.scenario, **options, start=job.start, on_progress=report, stop=watch.stopped)


def html_report(job: Job, design: Design, extra: Sequence[Table] = ()) -> str:
    from sscnd.report.html import design_report  # loads Plotly and Folium

    return design_report(job.case, design, extra)


def _finish(job: Job, design: Design, *, proof: bool) -> None:
    job.note((*job.case.notes, *design.notes))
    try:
        job.save(
            json=design.to_dict,
            xlsx=lambda: in_memory(lambda buffer: write_excel(job.case, design, buffer)),
            html=lambda: html_report(job, design),
            geojson=lambda: to_geojson(job.case, design),
        )
    finally:
        show_design(design, proof=proof)
        show_table(Table("Decisions", tables.decisions(design)))
