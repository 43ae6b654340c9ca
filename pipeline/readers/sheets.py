"""What the readers of workbooks share: the choice of a sheet, and a note on times."""

from collections.abc import Callable, Sequence

from pipeline.readers.cells import cell_kind
from pipeline.readers.grid import Cell, fold, listing, quote
from pipeline.readers.options import ReadOptions
from sim.errors import BadInput

TOP_ROWS = 100


def choose_sheet(
    visible: dict[str, bool],
    top_of: Callable[[str], Sequence[Sequence[Cell]]],
    label: str,
    options: ReadOptions,
    notes: list[str],
) -> str:
    """The title of the sheet asked for, or of the only one with data. `visible` has every title, in order."""
    titles = list(visible)
    if not titles:
        raise BadInput(f"{label}: it has no sheet of cells; give a file that holds the data")
    if options.sheet is not None:
        wanted = str(options.sheet)
        matches = [title for title in titles if title == wanted] or [t for t in titles if fold(t) == fold(wanted)]
        if matches:
            return matches[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
            return titles[int(wanted) - 1]
        raise BadInput(f"{label}: no sheet {quote(wanted)}; set sheet= to one of {listing(list(map(quote, titles)))}")
    if len(titles) == 1:
        return titles[0]
    names = set(map(fold, options.named_columns))
    ranks = {}
    for title in titles:
        rows = top_of(title)
        has_names = names <= {fold(str(cell)) for row in rows for cell in row}
        records = sum(any(map(cell_kind, row)) for row in rows)
        text_rows = 0 if records else sum(any(cell != "" for cell in row) for row in rows)
        ranks[title] = (has_names, min(records, 2), min(text_rows, 3), visible[title])
    best = [title for title in titles if ranks[title] == max(ranks.values())]
    if len(best) > 1 and any(ranks[best[0]][1:3]):
        raise BadInput(f"{label}: several sheets hold data; set sheet= to one of {listing(list(map(quote, best)))}")
    notes.append(f"{label}: read sheet {quote(best[0])} of {len(titles)} (sheet= sets another)")
    return best[0]


def note_short_times(label: str, options: ReadOptions, notes: list[str]) -> None:
    """A spreadsheet takes a typed 12:30 for hours and minutes, whatever the typist meant."""
    note = f"{label}: read times shown like 12:30 as h:mm (time_format=mm:ss if not)"
    if options.time_format is None and note not in notes:
        notes.append(note)
