import gc
import os

# The tests start hundreds of processes. Each would else compile the package anew, and start a thread for each core.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """All that is loaded by now stays to the end, so no collection need go through it."""
    gc.freeze()
