"""`by` beside the keys that read more than one column of values."""

from pathlib import Path

import numpy as np
import pytest

from pipeline.inputs import resolve_all
from sim.errors import BadInput

X = np.random.default_rng(0).exponential(1, 40)
LOG = {"site": ["a", "b"] * 20, "kind": ["p", "p", "q", "q"] * 10, "x": X}
STAMPS = np.datetime64("2025-06-02T08:00:00") + (600 * X.cumsum()).astype("timedelta64[s]")


@pytest.mark.parametrize(
    "keys",
    [
        {"data": LOG, "columns": ["kind", "x"]},
        {"data": LOG | {"y": X[::-1]}, "columns": ["x", "y"]},
        {"data": LOG | {"t": STAMPS}, "column": "t", "arrivals": {}},
    ],
)
def test_each_group_is_what_where_gives(keys):
    groups = resolve_all({"case": keys | {"by": "site"}}, Path())
    assert list(groups) == ["case[a]", "case[b]"]
    for label, group in zip("ab", groups.values(), strict=True):
        alone = resolve_all({"case": keys | {"where": {"site": label}}}, Path())["case"]
        assert group.identity() == alone.identity()


def test_by_takes_one_column():
    with pytest.raises(BadInput, match=r"inputs\.case\.by must be"):
        resolve_all({"case": {"data": LOG, "column": "x", "by": ["site", "kind"]}}, Path())
