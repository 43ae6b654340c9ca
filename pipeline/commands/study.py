"""`run` and `analyze`."""

import json
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import yaml

from pipeline.config.compose import compose
from pipeline.config.methods import methods_of
from pipeline.engine.session import answered, complete
from pipeline.result import Result
from pipeline.study.study import Kind, prepare


def carry_out(kind: Kind, arguments: Iterable[Any], keys: Mapping[str, Any], multirun: bool = False) -> Result:
    studies = [prepare(composed, kind) for composed in compose(arguments, keys, multirun)]
    return answered(complete([studies])[0])


def shown(result: Result, as_json: bool) -> str:
    return json.dumps(result.summary, indent=2) if as_json else repr(result)


def main(arguments: Namespace) -> str:
    if not arguments.cfg:
        return shown(carry_out(arguments.command, arguments.words, {}, arguments.multirun), arguments.json)
    jobs = [
        job.variables | asdict(job.config) | {"method": {name: m.keys() for name, m in methods_of(job.config).items()}}
        for job in compose(arguments.words, {}, arguments.multirun)
    ]
    return yaml.safe_dump_all(jobs, sort_keys=False, allow_unicode=True).rstrip()
