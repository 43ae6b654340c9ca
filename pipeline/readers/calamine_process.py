"""A script that reads the cells of an xls, xlsb or ods workbook with calamine.

A damaged or sparse workbook can make calamine ask for more memory than there is, which ends its process. So it gets a
process of its own, with a cap. The workbook comes on standard input, and the pickled answer goes to standard output.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

_MEMORY = 4 << 30


def _cap_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such a cap
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _sheets(raw: bytes, most_cells: int) -> dict[str, Any]:
    """Each sheet's visibility and rows, or the count of the cells once it passes the limit."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    visible, rows, cells = {}, {}, 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > most_cells:
            break
        visible[about.name] = about.visible == SheetVisibleEnum.Visible
        rows[about.name] = sheet.to_python(skip_empty_area=False)
    return {"visible": visible, "rows": rows, "cells": cells}


if __name__ == "__main__":
    _cap_memory()
    pickle.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
