"""How many runs the examples need until the simulation error of each limit is small."""

import tempfile

import macrorep
from benchmarks.commands import ROOT

_EXAMPLES = {"clinic": "wait", "emergency": "wait", "inventory": "daily_cost"}
_PRECISIONS = (0.1, 0.05)


def main() -> None:
    for example, output in _EXAMPLES.items():
        with tempfile.TemporaryDirectory() as out:
            for precision in _PRECISIONS:
                study, keys = ROOT / "examples" / example / "study.yaml", {"outputs": [output], "precision": precision}
                (row,) = macrorep.analyze(study, keys, draws=50, reps=2, out=out, report=False).results
                print(f"{example}, precision={precision}: {row['runs']:,} runs", flush=True)
