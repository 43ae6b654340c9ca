"""From keys to evidence: one file for each kind in sim/inputs/kinds, under the same name.

Each file has:

- `KEYS`: the keys that the kind accepts;
- `claims(keys)`: whether the keys ask for this kind. Observed values are what no other kind claims;
- `read(source)`: the `Reading` of a `Source`, or a `Known` input if the keys leave no uncertainty;
- `restore(keys, packed)`: the evidence again, from what data/ holds of it.

A kind that can be known may have `generated(source, truth, n, rng_for)`, its evidence of size n under
`generate: {family: ...}`, and `GENERATING_KEYS`, the keys that may stand beside that.
"""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

from sim import registry
from sim.errors import BadInput

OBSERVED = "observed"


def module(kind: str) -> ModuleType:
    """The file of a kind."""
    return registry.module(__name__, kind)


def all_keys() -> list[str]:
    """The keys that any kind accepts."""
    return list(dict.fromkeys(key for kind in registry.names(__name__) for key in module(kind).KEYS))


def claimed(keys: Mapping[str, Any], where: str) -> str:
    """The kind that `keys` ask for."""
    kinds = [kind for kind in registry.names(__name__) if kind != OBSERVED and module(kind).claims(keys)]
    if len(kinds) > 1:
        raise BadInput(f"{where or 'the input'} has the keys of both {kinds[0]} and {kinds[1]}; keep those of one")
    return kinds[0] if kinds else OBSERVED
