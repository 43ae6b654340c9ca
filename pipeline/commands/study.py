"""`run` and `analyze`."""

import json
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import yaml

from pipeline.config.compose import Composed, compose
from pipeline.config.methods import methods_of
from pipeline.engine.session import complete
from pipeline.presentation import text
from pipeline.presentation.display import DISPLAY
from pipeline.stored import Stored
from pipeline.study.study import Kind, Study, prepare
from sim.errors import BadInput, Stopped


def carry_out(kind: Kind, arguments: Iterable[Any], keys: Mapping[str, Any], multirun: bool = False) -> Stored:
    studies = [prepare(composed, kind) for composed in compose(arguments, keys, multirun)]
    return answer(studies)


def answer(studies: list[Study]) -> Stored:
    """The result of a study, or of the jobs of a sweep, unless no method gave an estimate."""
    (result,) = complete([studies], DISPLAY)
    if not result.results:
        problem = result.summary["no_estimate"][0]
        if result.summary["failed_runs"]:
            raise Stopped(f"no method has a result, as too many runs failed\n{shown(result, as_json=False)}")
        raise BadInput(f"{problem['method']} has no result: {problem['error']}")
    return result


def shown(result: Stored, as_json: bool) -> str:
    return json.dumps(result.summary, indent=2) if as_json else text.render(result.summary, result.folder)


def settings(composed: list[Composed]) -> str:
    """The resolved keys of each job, as `--cfg job` prints them."""
    jobs = [
        job.variables
        | asdict(job.config)
        | {"method": {name: m.keys() for name, m in methods_of(job.config, job.base).items()}}
        for job in composed
    ]
    return yaml.safe_dump_all(jobs, sort_keys=False, allow_unicode=True).rstrip()


def main(arguments: Namespace) -> str:
    if arguments.cfg:
        return settings(compose(arguments.words, {}, arguments.multirun))
    return shown(carry_out(arguments.command, arguments.words, {}, arguments.multirun), arguments.json)
