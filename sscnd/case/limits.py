"""The largest case that is read. Beyond these, memory would run out before an answer came."""

MAX_FILE_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 250 * 2**20  # all files together, with zips and workbooks unpacked
MAX_FILES = 200
MAX_ROWS = 1_000_000  # of a sheet
MAX_CELLS = 10_000_000  # rows times columns, of all sheets together
MAX_LANES = 20_000_000  # listed and implied, counted once for each product or material they can carry


def megabytes(size: int) -> str:
    return f"{size / 2**20:,.0f} MB"
