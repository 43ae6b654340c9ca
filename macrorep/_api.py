"""The public functions. Each imports what it needs, so that importing the package costs nothing."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal

from macrorep._shadow import own_modules
from macrorep.result import Result

Path = str | os.PathLike[str]
Study = Path | Mapping[str, Any]
Function = str | Callable[..., Any]


class _Unset:
    """The default of a keyword that leaves its key as the study has it. None would not do: it is a value of keys."""

    def __repr__(self) -> str:
        return "..."


_UNSET: Any = _Unset()


def _given(arguments: Mapping[str, Any], but: str = "study") -> dict[str, Any]:
    """The keywords that a caller gave, from the `locals()` at the start of a function."""
    named = {name: value for name, value in arguments.items() if name not in (but, "keys") and value is not _UNSET}
    return named | arguments["keys"]


def analyze(
    *study: Study,
    model: Function = _UNSET,
    params: Mapping[str, Any] = _UNSET,
    inputs: Mapping[str, Any] = _UNSET,
    outputs: str | Sequence[str] | None = _UNSET,
    targets: Mapping[str, Mapping[str, float]] = _UNSET,
    plan: Mapping[str, Any] | None = _UNSET,
    methods: str | Sequence[str] = _UNSET,
    level: float = _UNSET,
    budget: int | None = _UNSET,
    precision: float | None = _UNSET,
    draws: int = _UNSET,
    reps: int = _UNSET,
    seed: int = _UNSET,
    sweep: Mapping[str, Iterable[Any]] = _UNSET,
    executor: str | Mapping[str, Any] = _UNSET,
    out: Path | None = _UNSET,
    report: bool = _UNSET,
    **keys: Any,
) -> Result:
    """Give an interval for each output of a model, which includes the uncertainty of inputs fitted to data.

    Args:
        study: Any of a study file's path, a dict of keys, and overrides such as `"params.doctors=3"`.
            The keywords override these.
        model: A function of `(inputs, rng, **params)`, or `"file.py:function"`, or a built-in model's name.
        params: The model's keyword arguments.
        inputs: For each input, its values, a file, or a dict such as `{"data": frame, "column": "Wait"}`.
        outputs: The outputs to keep. The first leads the headline.
        targets: Limits whose probability of being met is wanted, such as `{"wait": {"below": 15}}`.
        plan: Asks how many more values of each input to collect, for `{"spend": 200}` or `{"length": 4}`.
        methods: The methods that make intervals. The default is `auto`.
        level: The intervals' nominal coverage. The default is 0.9.
        budget: The total number of runs, in place of `draws` and `reps`.
        precision: Adds runs until the simulation error of each limit is under this share of the length.
        draws: How many sets of input distributions to simulate.
        reps: How many runs to make of each.
        seed: Fixes every random number.
        sweep: Keys, each with the values to try, such as `{"params.doctors": [2, 3]}`.
        executor: Where the runs are made, such as `"serial"` or `"ray"`.
        out: The result's folder. The default is one under `outputs`.
        report: Whether to write report.html.
        keys: Any other key of docs/reference.md.

    Raises:
        BadInput: A setting or a file cannot be used.
        Stopped: The study cannot go on, as after a failed run. The same call resumes it.

    Example:
        >>> import macrorep
        >>> def longest(inputs, rng):
        ...     return inputs["task"].draw(3).max()
        >>> times = [4.1, 6.3, 2.2, 9.8, 5.5, 3.7, 7.1, 4.9, 12.4, 3.3]
        >>> result = macrorep.analyze(model=longest, inputs={"task": times}, executor="serial")
        >>> row = result.results[0]
        >>> row["lower"] < row["estimate"] < row["upper"]
        True
    """
    given = _given(locals())
    with own_modules():
        from pipeline.commands.study import carry_out

        return Result._of(carry_out("analyze", study, given))


def compare(
    *study: Study,
    scenarios: Mapping[str, Mapping[str, Any]] = _UNSET,
    goal: Mapping[str, str] | None = _UNSET,
    targets: Mapping[str, Mapping[str, float]] = _UNSET,
    plan: Mapping[str, Any] | None = _UNSET,
    model: Function = _UNSET,
    params: Mapping[str, Any] = _UNSET,
    inputs: Mapping[str, Any] = _UNSET,
    outputs: str | Sequence[str] | None = _UNSET,
    methods: str | Sequence[str] = _UNSET,
    level: float = _UNSET,
    budget: int | None = _UNSET,
    precision: float | None = _UNSET,
    draws: int = _UNSET,
    reps: int = _UNSET,
    seed: int = _UNSET,
    sweep: Mapping[str, Iterable[Any]] = _UNSET,
    executor: str | Mapping[str, Any] = _UNSET,
    out: Path | None = _UNSET,
    report: bool = _UNSET,
    **keys: Any,
) -> Result:
    """Say which of several scenarios is better, by how much, and how sure that is.

    The result's `summary` has the differences from the baseline under `comparisons`, and with a goal each scenario's
    probability of being best under `best`.

    Args:
        scenarios: For each name, the `params` and `inputs` that it changes. The first is the baseline.
        goal: The output that decides, as `{"minimize": "wait"}` or `{"maximize": "profit"}`.
        budget: The number of runs for each scenario.
        sweep: In a study without scenarios, the values that make them, such as `{"params.clerks": [2, 3, 4]}`.

    The other arguments are those of `analyze`.

    Example:
        >>> import macrorep
        >>> def longest(inputs, rng):
        ...     return {"time": inputs["task"].draw(3).max()}
        >>> times = [4.1, 6.3, 2.2, 9.8, 5.5, 3.7, 7.1, 4.9, 12.4, 3.3]
        >>> options = {"today": {}, "faster": {"inputs": {"task": {"scale": 0.9}}}}
        >>> result = macrorep.compare(model=longest, inputs={"task": times}, scenarios=options, budget=400)
        >>> result.summary["comparisons"][0]["upper"] < 0
        True
    """
    given = _given(locals())
    with own_modules():
        from pipeline.commands.compare import carry_out

        return Result._of(carry_out(study, given))


def calibrate(
    *study: Study,
    macroreps: int = _UNSET,
    model: Function = _UNSET,
    params: Mapping[str, Any] = _UNSET,
    inputs: Mapping[str, Any] = _UNSET,
    methods: str | Sequence[str] = _UNSET,
    level: float = _UNSET,
    budget: int | None = _UNSET,
    draws: int = _UNSET,
    reps: int = _UNSET,
    seed: int = _UNSET,
    sweep: Mapping[str, Iterable[Any]] = _UNSET,
    executor: str | Mapping[str, Any] = _UNSET,
    out: Path | None = _UNSET,
    report: bool = _UNSET,
    **keys: Any,
) -> Result:
    """Measure how often each method's interval would cover on your model, with data sets of your sizes.

    Args:
        macroreps: How many data sets to generate from the fitted inputs. Each costs as much as one analysis.

    The other arguments are those of `analyze`.

    Example:
        >>> result = macrorep.calibrate("study.yaml", macroreps=50)  # doctest: +SKIP
        >>> {row["method"]: row["coverage"] for row in result.results}  # doctest: +SKIP
    """
    given = _given(locals())
    with own_modules():
        from pipeline.commands.calibrate import carry_out

        return Result._of(carry_out(study, given))


def run(
    *study: Study,
    experiment: str | None = _UNSET,
    macroreps: int = _UNSET,
    truth: float | Mapping[str, float] | Function | None = _UNSET,
    model: Function = _UNSET,
    params: Mapping[str, Any] = _UNSET,
    inputs: Mapping[str, Any] = _UNSET,
    methods: str | Sequence[str] = _UNSET,
    level: float = _UNSET,
    budget: int | None = _UNSET,
    draws: int = _UNSET,
    reps: int = _UNSET,
    seed: int = _UNSET,
    sweep: Mapping[str, Iterable[Any]] = _UNSET,
    executor: str | Mapping[str, Any] = _UNSET,
    out: Path | None = _UNSET,
    report: bool = _UNSET,
    **keys: Any,
) -> Result:
    """Measure the risk, coverage and length of each method, over data sets generated from a known truth.

    Args:
        experiment: A shipped study to start from, such as `"mm1"`.
        macroreps: How many data sets to generate.
        truth: The true response: a number, one for each output, a function of the inputs, or `"simulate"`.

    The other arguments are those of `analyze`. An input is known, or is like `{"generate": {...}, "n": 100}`.

    Example:
        >>> import macrorep
        >>> task = {"generate": {"family": "exponential", "mean": 2}, "n": 30}
        >>> result = macrorep.run(model="project", inputs={"duration": task}, macroreps=3, executor="serial")
        >>> result.results[0]["macroreps"]
        3
    """
    given = _given(locals())
    with own_modules():
        from pipeline.commands.study import carry_out

        return Result._of(carry_out("run", study, given))


def fit(
    data: Any,
    *,
    column: str | int | None = _UNSET,
    gaps: bool = _UNSET,
    unit: Literal["milliseconds", "seconds", "minutes", "hours", "days"] = _UNSET,
    families: str | Sequence[str] | None = _UNSET,
    resolution: float | None = _UNSET,
    seed: int = _UNSET,
    out: Path | None = _UNSET,
    report: bool = _UNSET,
    **keys: Any,
) -> Result:
    """Weigh the candidate distributions for one sample.

    Args:
        data: A file's path, an array, a list, a Series or a data frame.
        column: The column to read, by name or number.
        gaps: Whether to fit the times between the values, which are then clock times or timestamps.
        unit: The unit in which to give times.
        families: The candidates. By default they are chosen from the data.
        resolution: The step to which the values are rounded. By default it is found from the data.
        seed: Fixes every random number.
        out: The result's folder. The default is one under `outputs`.
        report: Whether to write report.html.
        keys: Any other key of docs/data-files.md or docs/inputs.md.

    Raises:
        BadInput: The data cannot be read or fitted.

    Example:
        >>> import macrorep
        >>> macrorep.fit([4.1, 6.3, 2.2, 9.8, 5.5, 3.7], families=["gamma"]).results[0]["family"]
        'gamma'
    """
    given = _given(locals(), but="data")
    with own_modules():
        from pipeline.commands.fit import carry_out

        return Result._of(carry_out(data, given))


def load(folder: Path) -> Result:
    """Open a result folder, finished or not, that this or any earlier release wrote.

    Args:
        folder: Its path, or `s3://bucket/prefix`.

    Raises:
        BadInput: It is not a result folder.

    Example:
        >>> macrorep.load("outputs/clinic-1a2b3c4d5e").estimates.to_pandas()  # doctest: +SKIP
    """
    return Result(folder)
