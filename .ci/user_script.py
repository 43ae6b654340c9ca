"""A program that is run and type-checked against the installed package, beside its own sim.py and pipeline.py."""

from collections.abc import Mapping

import numpy as np

import macrorep
import pipeline
import sim


def longest(inputs: Mapping[str, macrorep.Stream], rng: np.random.Generator) -> float:
    return max(float(inputs["task"].draw(3).max()), inputs["task"].next())


clinic: macrorep.Result = macrorep.analyze("examples/clinic/study.yaml", budget=200, executor="ray")
tasks = macrorep.analyze(model=longest, inputs={"task": [4.1, 6.3, 2.2, 9.8, 5.5, 3.7, 7.1, 4.9]}, timeout=60)
for result in (clinic, tasks):
    row = macrorep.load(result.folder).results[0]
    assert 0 < row["lower"] < row["estimate"] < row["upper"]
assert sim.OWNER == pipeline.OWNER == "the user"

try:
    # mypy must refuse this, or it says that the comment is unused.
    macrorep.analyze("examples/clinic/study.yaml", level="high")  # type: ignore[arg-type]
except macrorep.BadInput as error:
    print(error)
print(macrorep.__version__, clinic)
