"""Trade-off studies as sentences, tables and workbooks. Their charts are in `figures` and `explorer`."""

from sscnd.report.tradeoffs.excel import write_comparison, write_pool, write_study
from sscnd.report.tradeoffs.sentences import headline, trade_sentence
from sscnd.report.tradeoffs.tables import comparison_tables, designs_table, study_tables

__all__ = [
    "comparison_tables",
    "designs_table",
    "headline",
    "study_tables",
    "trade_sentence",
    "write_comparison",
    "write_pool",
    "write_study",
]
