"""From paths and bytes to sheets: grids of cells that mean nothing yet."""

from sscnd.case.files.sheet import NO_STORED_VALUE, Sheet
from sscnd.case.files.uploads import Upload, load_paths, open_uploads

__all__ = ["NO_STORED_VALUE", "Sheet", "Upload", "load_paths", "open_uploads"]
