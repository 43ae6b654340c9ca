"""Which sections the report of each kind of result has."""

from pipeline.presentation.report import analysis, performance, samples, zips
from pipeline.presentation.report.section import Section
from pipeline.store.folder import Folder
from pipeline.stored import Stored


def sections(folder: Folder, result: Stored) -> list[Section]:
    summary = result.summary
    if summary["kind"] == "fit":
        return samples.of_fit(folder, summary)
    if summary["kind"] == "analyze":
        return analysis.of_study(summary) + samples.of_inputs(folder, summary)
    if summary.get("of") == "analyze":
        return analysis.of_sweep(summary)
    return performance.of_study(summary) + zips.of_study(result) if summary["results"] else []
