import subprocess
import sys

import sscnd


def test_every_public_name_resolves():
    assert all(callable(getattr(sscnd, name)) for name in sscnd.__all__ if name != "__version__")


def test_solve_stays_a_function_and_importing_loads_nothing_heavy():
    program = (
        "import sys, sscnd; assert not {'pandas', 'streamlit', 'plotly'} & set(sys.modules);"
        "from sscnd.solve.api import solve; assert sscnd.solve is solve"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
