"""Reading a case from files."""

from pathlib import Path

import pandas as pd

from sscnd.case.build import make_case
from sscnd.case.case import Case


def read_case(path: str | Path) -> Case:
    files = Path(path).glob("*.csv")
    return make_case({f.stem: pd.read_csv(f, dtype=str, keep_default_na=False) for f in files}, Path(path).name)
