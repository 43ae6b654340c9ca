"""The data files of printed values are consistent, and no estimator can read them."""

from pathlib import Path

import pytest

import pipeline
import sim
from pipeline.reproduce import printed
from pipeline.reproduce.plan import PLANS
from sim.analysis.metamodel.binomial import compare_tests

TABLES = [layout for name in printed.PAPERS for layout in printed.paper(name).tables]


def test_every_cause_and_every_plan_is_used():
    assert {rule["cause"] for layout in TABLES for rule in layout.causes} == set(printed.causes())
    assert {layout.plan for layout in TABLES} == set(PLANS)


def test_every_rule_for_a_cause_can_apply():
    for layout in TABLES:
        cells = [layout.keys(row, column) for row in layout.rows for column in layout.columns]
        assert {printed.cause_name(layout, keys) for keys in cells} - {None} == {r["cause"] for r in layout.causes}


def test_the_paper_scale_is_never_smaller_than_the_paper():
    sizes = {name: plan.studies("paper", {})[0].config.macroreps for name, plan in PLANS.items()}
    assert [layout.name for layout in TABLES if sizes[layout.plan] < layout.macroreps and not layout.imitates] == []


def test_a_variant_repeats_printed_values_of_a_table_that_names_its_cause():
    def values(layout):
        return {value.text for row in layout.rows for one in layout.columns if (value := layout.printed(row, one))}

    for variant in [layout for layout in TABLES if layout.imitates]:
        explained = [layout for layout in TABLES if any(rule["cause"] == variant.imitates for rule in layout.causes)]
        assert values(variant) <= {text for layout in explained if not layout.imitates for text in values(layout)}


def test_kleijnens_counts_give_the_printed_p_values():
    *tables, tests = printed.paper("kleijnen").tables
    for table, row in zip(tables, tests.rows, strict=True):
        neither, f, bootstrap, both = (int(table.printed(table.rows[0], one).value) for one in table.columns[:4])
        found = compare_tests(
            [0] * neither + [1] * f + [0] * bootstrap + [1] * both, [0] * (neither + f) + [1] * (bootstrap + both), 0.2
        )
        for column, ours in zip(tests.columns, (found.f_p_value, found.bootstrap_p_value, found.p_value), strict=True):
            if theirs := tests.printed(row, column):
                assert ours == pytest.approx(theirs.value, abs=5e-5)


def test_only_the_command_and_its_pages_import_the_printed_values():
    sources = [path for package in (sim, pipeline) for path in Path(package.__file__).parent.rglob("*.py")]
    users = [path for path in sources if "pipeline.reproduce" in path.read_text(encoding="utf-8")]
    assert {path.name for path in users if path.parent.name != "reproduce"} == {"reproduce.py", "reproduction.py"}
