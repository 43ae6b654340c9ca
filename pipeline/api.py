"""The Python API. Each function imports what it needs, so that importing the package costs nothing."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from pipeline.shadow import own_sim

if TYPE_CHECKING:
    from pipeline.result import Result


@own_sim()
def analyze(*study: Any, **keys: Any) -> Result:
    """An interval for a model's response that includes the uncertainty of inputs fitted to data.

    `study` is any of a study file, a dict of keys, and `key=value` overrides. `keys` override those.
    """
    from pipeline.commands.study import carry_out

    return carry_out("analyze", study, keys)


@own_sim()
def run(*study: Any, **keys: Any) -> Result:
    """The risk, coverage and length of each method, over data sets generated from a known truth.

    The arguments are those of `analyze`.
    """
    from pipeline.commands.study import carry_out

    return carry_out("run", study, keys)


@own_sim()
def fit(data: Any, **keys: Any) -> Result:
    """The candidate distributions for a file, an array or a data frame, with their probabilities."""
    from pipeline.commands.fit import carry_out

    return carry_out(data, keys)


@own_sim()
def load(folder: str | os.PathLike[str]) -> Result:
    """Open a result folder, finished or not."""
    from pipeline.result import Result
    from pipeline.store.folder import Folder

    return Result(Folder.at(folder))
