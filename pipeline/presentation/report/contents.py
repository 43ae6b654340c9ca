"""Which sections the report of each kind of result has."""

from pipeline.presentation.decision import as_jobs, is_comparison
from pipeline.presentation.report import analysis, decision, performance, samples, zips
from pipeline.presentation.report.section import Section
from pipeline.presentation.tables import Summary
from pipeline.store.folder import Folder
from pipeline.stored import Stored


def _of_comparison(folder: Folder, summary: Summary) -> list[Section]:
    if summary["kind"] == "analyze":
        return [
            *decision.of_study(summary),
            analysis.of_advice([summary["decision"]]),
            *samples.of_inputs(folder, summary),
        ]
    if summary.get("of") == "analyze":
        return [Section("The decisions", [], tables=["differences", "best", "targets", "intervals", "plan", "advice"])]
    differences = performance.of_study(summary | {"results": as_jobs(summary, "comparisons")})
    return [*differences, Section("The choice of the best", [], tables=["selection", "best", "targets"])]


def sections(folder: Folder, result: Stored) -> list[Section]:
    summary = result.summary
    if summary["kind"] == "fit":
        return samples.of_fit(folder, summary)
    if is_comparison(summary) and summary["results"]:
        return _of_comparison(folder, summary)
    if summary["kind"] == "analyze":
        return analysis.of_study(summary) + samples.of_inputs(folder, summary)
    if summary.get("of") == "analyze":
        return analysis.of_sweep(summary)
    return performance.of_study(summary) + zips.of_study(result) if summary["results"] else []
