"""`compare`: an analysis of several scenarios, which a study lists or a sweep over its params and inputs gives."""

from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pipeline.commands.study import answer, settings, shown
from pipeline.config import overrides
from pipeline.config.compose import Composed, compose
from pipeline.config.schema import Config
from pipeline.config.typed import keys_of
from pipeline.stored import Stored
from pipeline.study.scenarios import split_scale
from pipeline.study.study import prepare
from sim.errors import BadInput

_CHANGEABLE = ("params", "inputs")


def _makes_scenarios(key: str) -> bool:
    """Whether a swept key is a param, an input or a variable of the study's own, and not a setting."""
    first = key.partition(".")[0]
    return first in _CHANGEABLE or first not in keys_of(Config)


def _name(swept: Mapping[str, Any]) -> str:
    return " ".join(f"{key.removeprefix('params.').removeprefix('inputs.')}={value}" for key, value in swept.items())


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_same(first[key], second[key]) for key in first)
    # The repr of a long array or table leaves values out, so those are the same only if they are one object.
    return first is second or (not hasattr(first, "shape") and repr(first) == repr(second))


def _varied(each: list[dict[str, Any]]) -> list[str]:
    names = dict.fromkeys(name for own in each for name in own)
    return [name for name in names if not all(name in own and _same(own[name], each[0].get(name)) for own in each)]


def _change(keys: Any, shared: Any) -> Any:
    """What a scenario must say of an input, to have these `keys` in place of the `shared` ones."""
    rest, scale = split_scale(keys)
    return scale if _same(rest, shared) else keys


def _comparison(jobs: list[Composed], outer: dict[str, Any]) -> Composed:
    """The jobs of a sweep as the scenarios of one study, whose own settings are what they share."""
    first = jobs[0].config
    if jobs[0].swept.keys() == outer.keys():
        return jobs[0]
    for key in _varied([vars(job.config) for job in jobs]):
        if key not in (*_CHANGEABLE, "scenarios"):
            raise BadInput(
                f"the sweep changes {key}, and scenarios may differ only in params and inputs; fix its value"
            )
    params = _varied([job.config.params for job in jobs])
    shared = {name: split_scale(keys)[0] for name, keys in first.inputs.items()}
    scenarios = {}
    for job in jobs:
        changed = {name: _change(keys, shared.get(name)) for name, keys in job.config.inputs.items()}
        scenarios[_name({key: value for key, value in job.swept.items() if key not in outer})] = {
            "params": {name: job.config.params[name] for name in params if name in job.config.params},
            "inputs": {name: keys for name, keys in changed.items() if not _same(keys, {})},
        }
    kept = {name: value for name, value in first.params.items() if name not in params}
    variables = {name: value for name, value in jobs[0].variables.items() if name in outer or name not in jobs[0].swept}
    config = replace(first, params=kept, inputs=shared, scenarios=scenarios)
    return replace(jobs[0], config=config, swept=outer, variables=variables)


def comparisons(arguments: Iterable[Any], keys: Mapping[str, Any], multirun: bool = False) -> list[Composed]:
    """One comparison, or one for each value of the swept keys that are settings, such as `seed`.

    Params and inputs that the arguments sweep take the place of the study's scenarios. With `multirun`, or under the
    key `sweep`, its scenarios stay, and are compared at each swept value.
    """
    arguments = list(arguments)
    words = [word for word in arguments if isinstance(word, str) and "=" in word]
    replacing = {} if multirun else overrides.parse(words, True).swept
    groups: dict[str, tuple[dict[str, Any], list[Composed]]] = {}
    for job in compose(arguments, keys, True):
        inner = [key for key in job.swept if _makes_scenarios(key) and (key in replacing or not job.config.scenarios)]
        outer = {key: value for key, value in job.swept.items() if key not in inner}
        groups.setdefault(repr(outer), (outer, []))[1].append(job)
    found = [_comparison(jobs, outer) for outer, jobs in groups.values()]
    if not all(one.config.scenarios for one in found):
        raise BadInput(
            "compare needs two or more scenarios; list them under scenarios, or give values as in params.clerks=2,3"
        )
    return found


def carry_out(arguments: Iterable[Any], keys: Mapping[str, Any], multirun: bool = False) -> Stored:
    return answer([prepare(composed, "analyze") for composed in comparisons(arguments, keys, multirun)])


def main(arguments: Namespace) -> str:
    if arguments.cfg:
        return settings(comparisons(arguments.words, {}, arguments.multirun))
    return shown(carry_out(arguments.words, {}, arguments.multirun), arguments.json)
