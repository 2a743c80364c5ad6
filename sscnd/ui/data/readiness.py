"""Whether a case can be solved, in one message. It is green only if nothing stands in the way or is left open."""

import streamlit as st

from sscnd.case import TIERS, Case, CaseError
from sscnd.phrases import with_and
from sscnd.report import for_markdown
from sscnd.report.sentences import counted
from sscnd.ui.checkup import checkup
from sscnd.ui.messages import bullets, list_box
from sscnd.ui.rule_names import in_page_words

MOST_REASONS = 3


def case_sentence(case: Case) -> str:
    counts = [counted(number, tier) for tier in TIERS if (number := getattr(case, f"{tier}s")["name"].nunique())]
    return with_and(counts)


def is_ready(case: Case) -> bool:
    return not case.questions and not checkup(case).reasons


def show_readiness(case: Case) -> None:
    read = f"Read {case_sentence(case)}."
    if case.plants.empty:
        st.info(f"{read} **There are no plants to solve for**, but sites can be suggested.", icon=":material/info:")
    elif reasons := [in_page_words(reason) for reason in checkup(case).reasons]:
        more = [f"And {len(reasons) - MOST_REASONS:,} more."] * (len(reasons) > MOST_REASONS)
        listed = bullets([*reasons[:MOST_REASONS], *more])
        st.error(f"{read} **As it stands, no network can meet the demand.**\n\n{listed}", icon=":material/error:")
    elif case.questions:
        left = counted(len(case.questions), "open question")
        st.warning(f"{read} **{left}** would leave a result provisional.", icon=":material/help:")
    else:
        st.success(f"{read} **Ready to solve.**", icon=":material/check_circle:")


def show_refusal(error: CaseError, outcome: str) -> None:
    """What stops a case from being made: problems with their place and fix, or else questions.

    `outcome` says what became of the planner's work.
    """
    if not (faults := error.faults):
        needed = sum(question.blocking for question in error.questions)
        others = f" {later:,} more can wait." if (later := len(error.questions) - needed) else ""
        st.info(
            f"**{counted(needed, 'question')} to answer** before this can be solved.{others}", icon=":material/help:"
        )
        return
    st.error(f"**{counted(len(faults), 'problem')} to mend.** {outcome}", icon=":material/error:")
    with list_box(len(faults)):
        st.markdown(
            "\n".join(
                f"- {f'**{for_markdown(problem.place)}**: ' if problem.place else ''}"
                f"{for_markdown(problem.message)} {for_markdown(problem.fix)}"
                for problem in faults
            )
        )
