"""Run by `other_workbooks`: a workbook on standard input becomes its pickled rows on standard output.

It imports nothing of Quaylab's, so that it starts in a few milliseconds.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any


def _cap(memory: int, seconds: int) -> None:
    with suppress(ImportError):
        import resource

        caps = ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0))
        for limit, most in caps:
            with suppress(ValueError, OSError):  # A lower cap is already in force.
                resource.setrlimit(limit, (most, most))


def _sheets(content: bytes, most_cells: int) -> tuple[str, Any]:
    """An outcome, and what goes with it: by name, whether each sheet is visible, and its filled rows."""
    import python_calamine as calamine

    sheets, cells = {}, 0
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            if cells > most_cells:
                return "large", None
            rows = enumerate(sheet.to_python(skip_empty_area=False), start=1)
            filled = [(number, row) for number, row in rows if any(cell != "" for cell in row)]
            sheets[about.name] = (about.visible == calamine.SheetVisibleEnum.Visible, filled)
    except calamine.PasswordError:
        return "password", None
    except MemoryError:
        return "large", None
    except BaseException as error:  # A panic in Rust is no `Exception`.
        return "damaged", str(error)
    return "read", sheets


if __name__ == "__main__":
    memory, seconds, most_cells = map(int, sys.argv[1:])
    _cap(memory, seconds)
    sys.stdout.buffer.write(pickle.dumps(_sheets(sys.stdin.buffer.read(), most_cells)))
