"""Prints every figure of docs/performance.md, or those of the parts that are named: python -m benchmarks [PART ...]"""

import sys

from benchmarks import arrivals, baseline, fitting, kernels, precision, studies, user_model

PARTS = {
    "precision": precision.main,
    "small": baseline.small,
    "mm1": baseline.mm1,
    "network": baseline.network,
    "papers": baseline.papers,
    "runs": user_model.runs,
    "scaling": user_model.scaling,
    "kernels": kernels.main,
    "fitting": fitting.main,
    "arrivals": arrivals.main,
    "cores": studies.cores,
    "analysis": studies.analysis,
    "size": studies.size,
    "driver": studies.driver,
}

if unknown := [name for name in sys.argv[1:] if name not in PARTS]:
    sys.exit(f"unknown part {unknown[0]}; choose from {', '.join(PARTS)}")
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
    sys.stdout.flush()
