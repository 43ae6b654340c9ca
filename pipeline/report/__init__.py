"""report.html: a result's answer, notes, figures and tables in one file that needs no other."""

from pipeline.report import contents, page
from pipeline.result import Result
from pipeline.store import summary
from pipeline.store.folder import Folder


def write_report(folder: Folder) -> None:
    result = Result(folder)
    folder.write(summary.REPORT, page.html(folder, result, contents.sections(folder, result)))
