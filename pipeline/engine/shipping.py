"""Finds the files that a user's model needs, before its study is sent to a cluster."""

import os
import signal
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pipeline.code.bundle import Bundle
from pipeline.code.facts import Fact, dependencies, text_digest
from pipeline.code.function import UserFunction
from pipeline.code.sandbox import Died, Sandbox, Steps
from pipeline.stages import replicate
from pipeline.study.model import Model, strings_in
from pipeline.study.study import Study

_TRIAL_SECONDS = 10.0
"""A model reads its files early, so a slow one is not waited for."""

_trials: dict[str, set[Fact]] = {}


def _interruptible(model: Model, names: list[str], steps: Steps) -> replicate.Runner:
    """A runner whose timeout raises inside the model, so that what it has used so far is not lost."""

    def interrupt(*_: Any) -> None:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(5)
        raise TimeoutError

    signal.signal(signal.SIGALRM, interrupt)
    return replicate.Runner(model, names, steps)


def _trial(study: Study, function: UserFunction) -> set[Fact]:
    """What one run uses here. The jobs of a sweep that differ only in numbers share it."""
    key = text_digest([function.fingerprint, function.place, strings_in(study.model.params)])
    if key not in _trials:
        _trials[key] = set()
        make = partial(_interruptible, study.model, list(study.inputs))
        with closing(Sandbox(make, min(study.config.timeout or _TRIAL_SECONDS, _TRIAL_SECONDS))) as run, suppress(Died):
            _trials[key] = run(replicate.typical(study, 1)).facts
    return _trials[key]


def _mentioned(study: Study, function: UserFunction) -> set[str]:
    """The paths that its code and params spell out, since one run may not need them all."""
    params = [study.model.params, *(one.model.params for one in study.scenarios.values())]
    texts = {*(function.snapshot.mentions() if function.snapshot else ()), *strings_in(params)}
    texts |= {f"{text}.py" for text in texts if text.isidentifier()}
    relative = [text for text in texts if text and not Path(text).is_absolute()]
    return {os.path.normpath(Path(folder, text)) for folder in function.place.folders for text in relative}


def packed(study: Study, stored: set[Fact]) -> Study:
    """`study`, with the small files that its model uses. `stored` is what earlier runs were seen to use."""
    function = study.model.function
    if function is None:
        return study
    facts = stored | function.surroundings.facts() | _trial(study, function)
    used = dependencies(facts)
    needed = {*study.model.depends, *(fact.name for fact in used if fact.kind == "file")}
    possible = _mentioned(study, function) - {fact.name for fact in facts if fact.kind == "written"}
    bundle = Bundle.of(needed, possible, [fact.name for fact in used if fact.kind == "package"])
    return replace(study, model=replace(study.model, function=replace(function, bundle=bundle)))
