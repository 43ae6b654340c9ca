"""Measures the default interval on the testbed, for the tables of docs/auto.md.

    python tests/long/measure_coverage.py FILE SEED DATA_SETS [PATTERN]

It adds a line to FILE for each data set of the cells that match PATTERN, goes on where FILE ends, and prints the table.
"""

import gc
import json
import re
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from testbed_bench import CELLS, DataSet, study_of

LEVELS = (0.9, 0.95, 0.99)
BUDGET, SMALL_BUDGET = 300, 100


def _limits(one, level):
    return np.quantile(one.quantiles, [(1 - level) / 2, (1 + level) / 2], method="weibull").tolist()


def measured(cell, study, macrorep):
    """For each output of one data set: the truth, and the limits at each level and budget."""
    data = DataSet(study, macrorep)
    usual = data.estimates("auto", budget=BUDGET)
    others = {"small": data.estimates("auto", budget=SMALL_BUDGET)}
    if cell.endswith(("quiet", "noisy")):
        others["bma_shrunk"] = data.estimates("bma_shrunk", budget=BUDGET)
    found = {}
    for output, truth in data.truth(usual).items():
        one = usual[output]
        found[output] = {"truth": truth, "estimate": one.estimate, "warnings": one.warnings}
        found[output] |= {str(level): _limits(one, level) for level in LEVELS}
        found[output] |= {key: (other[output].lower, other[output].upper) for key, other in others.items()}
    return found


def read(file, seed):
    lines = map(json.loads, file.read_text().splitlines() if file.exists() else [])
    return [line for line in lines if line["seed"] == seed]


def extend(file, seed, count, cells):
    """Gives the cells equal time, so that a study that is cut short has data sets of each."""
    done, spent, studies = Counter(), Counter(), {}
    for line in read(file, seed):
        done[line["cell"]] += 1
        spent[line["cell"]] += line["seconds"]
    while left := [cell for cell in cells if done[cell] < count]:
        cell = min(left, key=spent.__getitem__)
        studies[cell] = studies.get(cell) or study_of(cell, seed)
        line, start = {"cell": cell, "seed": seed, "macrorep": done[cell]}, time.process_time()
        line |= {"outputs": measured(cell, studies[cell], done[cell]), "seconds": time.process_time() - start}
        with file.open("a") as stream:
            print(json.dumps(line), file=stream)
        done[cell] += 1
        spent[cell] += line["seconds"]


def covered(rows, key):
    return np.array([row[key][0] <= row["truth"] <= row[key][1] for row in rows])


def _line(cell, output, rows):
    missed, warned = ~covered(rows, "0.9"), np.array([bool(row["warnings"]) for row in rows])
    shares = [covered(rows, key).mean() for key in ("0.9", "small", "0.95", "0.99")]
    shares += [np.mean([row["truth"] > row["0.9"][1] for row in rows]), warned.mean()]
    cells = [cell, output, str(len(rows)), *(f"{100 * share:.1f}" for share in shares)]
    cells.append(f"{100 * warned[missed].mean():.0f}" if missed.any() else "")
    if "bma_shrunk" in rows[0]:
        ours, theirs = (np.diff([row[key] for row in rows]).mean() for key in ("0.9", "bma_shrunk"))
        cells += [f"{100 * covered(rows, 'bma_shrunk').mean():.1f}", f"{ours / theirs:.2f}"]
    else:
        cells += ["", ""]
    return f"| {' | '.join(cells)} |"


def table(lines, cells):
    rows = defaultdict(list)
    for line in lines:
        for output, row in line["outputs"].items():
            rows[line["cell"], output].append(row)
    head = "| cell | output | sets | 90% | 100 runs | 95% | 99% | too low | warned | of misses | bma_shrunk | length |"
    head += "\n| --- | --- |" + " ---: |" * 10
    return "\n".join([head, *(_line(*key, rows[key]) for cell in cells for key in rows if key[0] == cell)])


if __name__ == "__main__":
    file, seed, count, *pattern = sys.argv[1:]
    cells = [cell for cell in CELLS if re.search("".join(pattern), cell)]
    gc.set_threshold(200_000)  # Each data set makes thousands of short-lived draws.
    extend(Path(file), int(seed), int(count), cells)
    print(table(read(Path(file), int(seed)), cells))
