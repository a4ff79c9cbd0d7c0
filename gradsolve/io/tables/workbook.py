"""The cells of an Excel workbook."""

import zipfile
from pathlib import Path

from gradsolve.errors import InputError
from gradsolve.io.tables.cells import trimmed
from gradsolve.io.tables.decimals import Cell

LARGEST_WORKBOOK = 500_000_000  # bytes, unpacked


def read_workbook(path: Path) -> list[list[list[Cell]]]:
    """Return the sheets that are not empty. A formula gives the value that was saved with it."""
    import openpyxl

    def plain(value: object) -> Cell:
        number = isinstance(value, int | float) and not isinstance(value, bool)
        return float(value) if number else "" if value is None else str(value).strip()  # type: ignore[arg-type]

    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file:
            if sum(part.file_size for part in archive.infolist()) > LARGEST_WORKBOOK:
                raise InputError("is too large for a workbook. Save it as CSV")
            sheets = []
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                rows = sheet.iter_rows(values_only=True)
                sheets.append([trimmed([plain(value) for value in row]) for row in rows])
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in its reader
        raise InputError(f"is not a workbook that can be read: {error}") from None
    return [sheet for sheet in sheets if any(sheet)]
