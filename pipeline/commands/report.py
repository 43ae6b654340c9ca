"""`report`: write report.html again, and export its tables and figures."""

from argparse import Namespace

from pipeline.presentation.report import contents, export, page
from pipeline.presentation.text import tables
from pipeline.presentation.words import count
from pipeline.store import summary
from pipeline.store.folder import Folder
from pipeline.stored import Stored


def main(arguments: Namespace) -> str:
    folder = Folder.at(arguments.path)
    result = Stored(folder)
    sections = contents.sections(folder, result)
    folder.write(summary.REPORT, page.html(folder, result, sections))
    lines = [f"Wrote {folder}/{summary.REPORT}"]
    if stems := export.write_tables(folder, tables(result.summary)):
        lines += [f"Wrote {count(len(stems), 'table')} as .csv, .md and .tex in {folder}/tables: {', '.join(stems)}"]
    if stems := export.write_figures(folder, (chart for section in sections for chart in section.charts)):
        lines += [f"Wrote {count(len(stems), 'figure')} as .svg and .pdf in {folder}/figures: {', '.join(stems)}"]
    return "\n".join(lines)
