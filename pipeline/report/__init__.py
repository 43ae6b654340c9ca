"""report.html."""

import html

from pipeline.result import Result
from pipeline.store import summary
from pipeline.store.folder import Folder


def write_report(folder: Folder) -> None:
    folder.write(
        summary.REPORT, f"<!doctype html><meta charset=utf-8><pre>{html.escape(repr(Result(folder)))}".encode()
    )
