"""The report of one design."""

from collections.abc import Iterable

from markupsafe import Markup

from sscnd.case import Case
from sscnd.errors import SscndError
from sscnd.model import Design
from sscnd.report import figures, tables
from sscnd.report.html.blocks import cards, caveat, chart, grid, network, page, paragraph, section, titled
from sscnd.report.provenance import provenance_tables
from sscnd.report.provisional import as_it_stands, provisional_lines
from sscnd.report.sentences import decisions_sentence, optimality_sentence, shortage_sentence, warnings_sentence
from sscnd.report.service import service_curve, service_sentence
from sscnd.report.workbook import Table
from sscnd.studies.whatif.today import against_baseline, has_existing_sites

BASELINE_SECONDS = 3  # a report does not wait longer for the curve of today


def design_report(case: Case, design: Design, extra: Iterable[Table] = ()) -> str:
    """One HTML page, to be saved as UTF-8, with the map and the charts inside it. `extra` tables follow the charts."""
    design = as_it_stands(case, design)
    charted = [indicator for indicator in ("cost", "carbon") if design.indicators[indicator]]
    breakdowns = (section(f"What makes up {name}", chart(figures.breakdown_bars(design, name))) for name in charted)
    shortages = [] if design.shortages.empty else [section("Unmet demand", grid(tables.shortages(design)))]
    return page(
        ": ".join(filter(None, ("Network design", design.case_name))),
        [
            paragraph(shortage_sentence(design), "warning"),
            caveat(provisional_lines([design])),
            paragraph(decisions_sentence(design), "lead"),
            paragraph(optimality_sentence(design)),
            paragraph(warnings_sentence(case)),
            cards(design),
            section("The network", network(case, design)),
            *shortages,
            section("Decisions", grid(tables.decisions(design), whole=True)),
            *breakdowns,
            section("Flow of goods", chart(figures.sankey(design))),
            *_service(case, design),
            section("Utilisation", chart(figures.utilisation_bars(design))),
            *map(titled, extra),
            *(titled(table, whole=True) for table in provenance_tables(case, design)),
        ],
    )


def _service(case: Case, design: Design) -> list[Markup]:
    if service_curve(design).empty:
        return []
    today, lacking = None, ""
    try:
        if has_existing_sites(case):
            today = against_baseline(case, design, seconds=BASELINE_SECONDS).designs["baseline"]
    except SscndError as error:
        lacking = f" Today's curve is left out. {error}"
    words = paragraph(service_sentence(design, today) + lacking)
    return [section("Service", words, chart(figures.service_curves(design, today)))]
