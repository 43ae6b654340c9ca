"""How the engine's work is shown."""

from pipeline.engine.display import Display
from pipeline.presentation.progress import Progress
from pipeline.presentation.report import load_report, write_report

DISPLAY = Display(Progress, write_report, load_report)
