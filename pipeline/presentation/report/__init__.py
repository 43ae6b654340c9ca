"""report.html: a result's answer, notes, figures and tables in one file that needs no other."""

from pipeline.store import summary
from pipeline.store.folder import Folder
from pipeline.stored import Stored


def load_report() -> None:
    """Matplotlib is slow to import, and many commands write no report."""
    from pipeline.presentation.report import contents, page  # noqa: F401


def write_report(folder: Folder) -> None:
    from pipeline.presentation.report import contents, page

    result = Stored(folder)
    folder.write(summary.REPORT, page.html(folder, result, contents.sections(folder, result)))
