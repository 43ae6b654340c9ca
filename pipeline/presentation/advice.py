"""What to measure next, in words and tables: the advice on an interval, and the plan of what to collect."""

from collections.abc import Sequence

from pipeline.presentation.tables import Column, Row, Summary, Table, failure_columns, key_columns, table
from pipeline.presentation.words import count
from sim.plain import at

_UNEXPLAINED_NOTED = 0.25
_GUESS_NOTED = 0.25


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names as a sentence lists them. Those beyond `most` are counted."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def subject(row: Row) -> str:
    """What a row's interval is for."""
    if "baseline" not in row:
        return row["output"]
    return f"the difference in {row['output']} between {row['scenario']} and {row['baseline']}"


def _gain(option: Row) -> str:
    return f"about {option['narrowing']:.0%}" if option["narrowing"] >= 0.01 else "less than 1%"


def _amount(option: Row) -> str:
    return count(option["n"], option.get("noun", "value"))


def _aim(summary: Summary, row: Row) -> str:
    if "baseline" not in row:
        return f"To narrow the interval for {row['output']}"
    plausible = {one["scenario"] for one in summary["best"] if one["plausible"] and one["method"] == row["method"]}
    if {row["scenario"], row["baseline"]} <= plausible or row["lower"] <= 0 <= row["upper"]:
        return f"To settle the choice between {row['scenario']} and {row['baseline']}"
    return f"To narrow the interval for {subject(row)}"


def _more_data(aim: str, row: Row, counted: list[Row]) -> str:
    best, *others = sorted(counted, key=lambda one: -one["narrowing"])
    runs = row["advice"]["runs"]
    if runs["narrowing"] > best["narrowing"]:
        return (
            f"{aim}, make more runs: twice the {count(row['runs'], 'run')} would take {_gain(runs)} off the length, "
            f"and twice the {_amount(best)} of {best['input']} {_gain(best)}."
        )
    said = (
        f"{aim}, collect more data on {best['input']}: twice its {_amount(best)} would take "
        f"{_gain(best)} off the length, and twice the runs {_gain(runs)}."
    )
    # The errors add, since one input's share rises as another's falls.
    for rival in others[:1]:
        if best["narrowing"] - rival["narrowing"] < (best["narrowing_se"] or 0) + (rival["narrowing_se"] or 0):
            said += f" Data on {rival['input']} may be worth as much; more runs would tell them apart."
    return said


def _advice(summary: Summary, row: Row) -> str:
    inputs, runs = row["advice"]["inputs"], row["advice"]["runs"]
    counted = [one for one in inputs if one["n"] is not None]
    if any(one["narrowing"] is None for one in [*counted, runs]):
        return ""
    aim, largest = _aim(summary, row), max(inputs, key=lambda one: one["share"] or 0)
    gains = [one["narrowing"] for one in counted]
    if largest["n"] is None and largest["share"] and runs["narrowing"] < _GUESS_NOTED:
        said = f"{aim}, measure {largest['input']}: its guess makes {largest['share']:.0%} of the input variance."
    elif max([*gains, runs["narrowing"]]) == 0:
        return ""
    elif counted:
        said = _more_data(aim, row, counted)
    else:
        said = f"{aim}, make more runs: twice the {count(row['runs'], 'run')} would take {_gain(runs)} off the length."
    if (unexplained := row["advice"]["unexplained"] or 0) > _UNEXPLAINED_NOTED:
        said += f" This is rough, as {unexplained:.0%} of the input variance could not be traced to one input."
    return said


def _plan(plan: Row | None) -> str:
    if plan is None:
        return "There is no plan, as the runs cannot tell the inputs apart; use the method auto, with a larger budget."
    wanted, now = plan["wanted"], f"{plan['length_now']:.3g}"
    interval = f"the interval for {subject(plan)}"
    more = [f"{count(one['more'], 'more ' + one['noun'])} of {one['input']}" for one in plan["inputs"] if one["more"]]
    if plan["spend"] is None:
        said = (
            f"No data can shorten {interval} from {now} to {wanted['length']:g}: about {plan['length']:.3g} would be "
            "left, from the simulation and from what is not collected. Raise budget, or ask for a longer one."
        )
    elif more:
        said = (
            f"Plan: collect {listed(more, len(more))}, at a cost of {plan['spend']:,g}. "
            f"That should shorten {interval} from {now} to about {plan['length']:.3g}."
        )
    elif "length" in wanted:
        said = f"Plan: collect nothing, as {interval} is only {now} long."
    else:
        said = f"Plan: collect nothing, as no data that a spend of {wanted['spend']:,g} buys would shorten {interval}."
    if plan["without_cost"]:
        said += f" The plan leaves out {listed(plan['without_cost'])}, with no entry in plan.costs."
    return said


def sentences(summary: Summary) -> str:
    """What would narrow an analysis's leading interval most, and its plan. Empty if the result cannot tell."""
    if summary["kind"] != "analyze":
        return ""
    rows = [summary["decision"]] if summary.get("decision") else summary["results"]
    said = [_advice(summary, row) for row in rows if row["advice"]][:1]
    if "plan" in summary and summary["results"]:
        said.append(_plan(summary["plan"]))
    return " ".join(filter(None, said))


def tables(rows: Sequence[Row], plans: Sequence[Row]) -> list[Table]:
    """`rows` are results, or differences."""
    advised = [
        row | one
        for row in rows
        if row["advice"]
        for one in [*row["advice"]["inputs"], {"input": "(simulation runs)", "n": row["runs"], **row["advice"]["runs"]}]
    ]
    advice: list[Column] = [
        ("input", at("input"), ""),
        ("size now", at("n"), ","),
        ("share", at("share"), ".0%"),
        ("share SE", at("share_se"), ".0%"),
        ("narrower by", at("narrowing"), ".0%"),
        ("narrower SE", at("narrowing_se"), ".0%"),
    ]
    planned = [plan | one for plan in plans for one in plan["inputs"]]
    amounts: list[Column] = [("size now", at("n"), ","), ("collect", at("more"), ","), ("cost of one", at("cost"), "g")]
    return [
        table("plan", "What to collect", planned, key_columns(planned, "input") + amounts),
        table(
            "advice",
            "Each input's share of the input variance, and how much twice its data would narrow the interval",
            advised,
            key_columns(rows, "output", "scenario", "baseline", "method") + advice + failure_columns(rows),
        ),
    ]
