"""The printed tables, from the data files in papers/. Nothing that estimates reads them.

A table's row and column are each a mapping, and together they pick a cell's `measure`, `method` and swept values.
A row's `printed` has its values in the order of the columns, as text, since the last digit shows the rounding.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from pipeline.reproduce.verdict import Printed

PAPERS = ("zouaoui-wilson", "dissertation", "barton-schruben", "koksalan-basoz", "kleijnen")

_FOLDER = Path(__file__).with_name("papers")

Keys = dict[str, Any]


@dataclass(frozen=True)
class Layout:
    """One table. `macroreps` is the paper's N, and `where` holds the keys that all its cells share.

    A cell that differs takes the first of `causes` whose lists hold its keys. A table that is not `judged`
    shows its printed values with no verdict. A table that `imitates` a cause is a variant: it repeats printed values
    of other tables, beside what we get under that reading or slip.
    """

    name: str
    title: str
    plan: str
    columns: list[Keys]
    rows: list[Keys]
    macroreps: int = 1
    where: Keys = field(default_factory=dict)
    causes: list[Keys] = field(default_factory=list)
    judged: bool = True
    imitates: str | None = None

    def printed(self, row: Keys, column: Keys) -> Printed | None:
        texts = str(row["printed"]).split() if "printed" in row else ["-"] * len(self.columns)
        values = {label(one): text for one, text in zip(self.columns, texts, strict=True) if text != "-"}
        if (text := values.get(label(column))) is None:
            return None
        se = values.get(f"SE of {label(column)}")
        return Printed(text, self.macroreps, float(se) if se else None)

    def keys(self, row: Keys, column: Keys) -> Keys:
        return {key: value for key, value in (self.where | row | column).items() if key != "printed"}


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    tables: list[Layout]


def label(keys: Keys) -> str:
    """The name of a row or a column."""
    shown = {key: value for key, value in keys.items() if key != "printed"}
    return " ".join(value if key in ("method", "measure") else f"{key}={value}" for key, value in shown.items())


def _read(name: str) -> Any:
    return yaml.safe_load((_FOLDER / f"{name}.yaml").read_text(encoding="utf-8"))


def paper(name: str) -> Paper:
    content = _read(name)
    return Paper(name, content["title"], [Layout(**table) for table in content["tables"]])


def causes() -> dict[str, str]:
    return _read("causes")


def cause_name(layout: Layout, keys: Keys) -> str | None:
    for rule in layout.causes:
        if all(keys.get(key) in values for key, values in rule.items() if key != "cause"):
            return rule["cause"]
    return None
