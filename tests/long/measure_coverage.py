"""Measures the default interval on the testbed, for the tables of docs/auto.md.

    python tests/long/measure_coverage.py FILE SEED DATA_SETS [PATTERN]

It adds a line to FILE for each data set of the cells that match PATTERN, goes on where FILE ends, and prints the table.
"""

import json
import re
import sys
from collections import defaultdict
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
    usual, small = (data.estimates("auto", budget=budget) for budget in (BUDGET, SMALL_BUDGET))
    rivals = data.estimates("bma_shrunk", budget=BUDGET) if cell.endswith(("quiet", "noisy")) else {}
    found = {}
    for output, truth in data.truth(usual).items():
        one = usual[output]
        found[output] = {"truth": truth, "estimate": one.estimate, "warnings": one.warnings}
        found[output] |= {str(level): _limits(one, level) for level in LEVELS}
        found[output]["small"] = small[output].lower, small[output].upper
        if rivals:
            found[output]["bma_shrunk"] = rivals[output].lower, rivals[output].upper
    return found


def read(file):
    return [json.loads(line) for line in file.read_text().splitlines()] if file.exists() else []


def extend(file, seed, count, cells):
    """Takes the cells in turn, so that a study that is cut short has some data sets of each."""
    done = {(line["cell"], line["macrorep"]) for line in read(file) if line["seed"] == seed}
    studies = {}
    for macrorep in range(count):
        for cell in (cell for cell in cells if (cell, macrorep) not in done):
            studies[cell] = studies.get(cell) or study_of(cell, seed)
            outputs = measured(cell, studies[cell], macrorep)
            with file.open("a") as stream:
                print(json.dumps({"cell": cell, "seed": seed, "macrorep": macrorep, "outputs": outputs}), file=stream)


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
    return f"| {' | '.join(cells)} |"


def table(lines, cells):
    rows = defaultdict(list)
    for line in lines:
        for output, row in line["outputs"].items():
            rows[line["cell"], output].append(row)
    head = "| cell | output | sets | 90% | 100 runs | 95% | 99% | too low | warned | of misses | bma_shrunk | length |"
    return "\n".join([head, *(_line(*key, rows[key]) for cell in cells for key in rows if key[0] == cell)])


if __name__ == "__main__":
    file, seed, count, *pattern = sys.argv[1:]
    cells = [cell for cell in CELLS if re.search("".join(pattern), cell)]
    extend(Path(file), int(seed), int(count), cells)
    print(table([line for line in read(Path(file)) if line["seed"] == int(seed)], cells))
