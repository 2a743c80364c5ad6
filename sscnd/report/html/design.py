"""The report of one design."""

from collections.abc import Iterable

from markupsafe import Markup

from sscnd.case import Case
from sscnd.errors import SscndError
from sscnd.model import Design
from sscnd.report import figures, tables
from sscnd.report.figures.shipments import waterfall_bars
from sscnd.report.html.blocks import cards, caveat, chart, grid, network, page, paragraph, section, titled
from sscnd.report.provenance import provenance_tables
from sscnd.report.provisional import as_it_stands, provisional_lines
from sscnd.report.sentences import decisions_sentence, optimality_sentence, shortage_sentence, warnings_sentence
from sscnd.report.service import service_curve, service_sentence
from sscnd.report.whatif import findings
from sscnd.report.workbook import Table
from sscnd.studies.study import Study
from sscnd.studies.whatif.today import against_baseline, has_today

BASELINE_SECONDS = 10  # a report does not wait longer for today's network


def design_report(case: Case, design: Design, extra: Iterable[Table] = ()) -> str:
    """One HTML page, to be saved as UTF-8, with the map and the charts inside it. `extra` tables follow the charts."""
    design = as_it_stands(case, design)
    charted = [indicator for indicator in ("cost", "carbon") if design.indicators[indicator]]
    breakdowns = (section(f"What makes up {name}", chart(figures.breakdown_bars(design, name))) for name in charted)
    shortages = [] if design.shortages.empty else [section("Unmet demand", grid(tables.shortages(design)))]
    study, lacking = _against_today(case, design)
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
            _waterfalls(study, design, charted) if study else paragraph(lacking),
            *breakdowns,
            section("Flow of goods", chart(figures.sankey(design))),
            *_service(design, study.designs["baseline"] if study else None),
            section("Utilisation", chart(figures.utilisation_bars(design))),
            *map(titled, extra),
            *(titled(table, whole=True) for table in provenance_tables(case, design)),
        ],
    )


def _against_today(case: Case, design: Design) -> tuple[Study | None, str]:
    """The comparison, or why it is missing."""
    try:
        return against_baseline(case, design, seconds=BASELINE_SECONDS) if has_today(case) else None, ""
    except SscndError as error:
        return None, f"The comparison with today is left out. {error}"


def _waterfalls(study: Study, design: Design, charted: list[str]) -> Markup:
    charts = (chart(waterfall_bars(study.tables["waterfall"], name, design.currency)) for name in charted)
    return section("Against today", paragraph(" ".join(findings(study, design))), *charts)


def _service(design: Design, today: Design | None) -> list[Markup]:
    if service_curve(design).empty:
        return []
    return [
        section("Service", paragraph(service_sentence(design, today)), chart(figures.service_curves(design, today)))
    ]
