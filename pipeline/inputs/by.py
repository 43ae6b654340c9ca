"""`by`: one input for each label of a column."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from pipeline.config.typed import under
from pipeline.inputs.kinds import arrivals, joint
from pipeline.inputs.programmed import program_of
from pipeline.inputs.source import Source
from pipeline.readers import ReadOptions, Sample, read_event_groups
from sim.errors import BadInput
from sim.inputs.groups import member
from sim.streams import generator

MOST_GROUPS = 200


def _samples(source: Source) -> tuple[dict[str, Sample | None], Sample | None]:
    """Each label's sample and the sample of all, or just the labels where the input is not read as a sample."""
    if joint.claims(source.keys):
        columns = joint.samples_of(source).values()
        return dict.fromkeys(sorted({label for sample in columns for label in sample.groups or ()})), None
    if arrivals.claims(source.keys):
        data, options = source.data, source.options(ReadOptions)
        with under(source.where):
            return dict.fromkeys(read_event_groups(data, options)), None
    whole = source.sample(categorical=source.keys.get("families") == ["categorical"])
    return dict(whole.groups or {}), whole


def _are_labels(source: Source, whole: Sample) -> bool:
    return whole.labels is not None or source.keys.get("families") == ["categorical"]


def is_split(source: Source) -> bool:
    """Whether `by` asks for groups, and there is a table to find them in."""
    keys = source.keys
    programmed = "generate" in keys and "like" not in keys and not isinstance(keys["generate"], Mapping)
    return keys.get("by") is not None and ("file" in keys or "data" in keys or programmed)


def groups(name: str, source: Source, replaced: Collection[str] = ()) -> dict[str, Source]:
    """The source of each group that is not `replaced`, by its name. Its keys have `where` in the place of `by`."""
    generated = "generate" in source.keys
    if generated:
        program, n = program_of(source)
    samples, whole = _samples(program.called(generator(0, "pilot"), n) if generated else source)
    if len(samples) > MOST_GROUPS:
        raise BadInput(
            f"{source.key('by')} makes {len(samples):,} groups, and {MOST_GROUPS} is the most; "
            "choose a column with fewer labels, or keep some with where"
        )
    by, keys = source.keys["by"], {key: value for key, value in source.keys.items() if key != "by"}
    found: dict[str, Source] = {}
    for label, sample in samples.items():
        if (own := member(name, label)) in replaced:
            continue
        where = member(source.where, label) if source.where else ""
        part = Source(keys | {"where": {**(keys.get("where") or {}), by: label}}, source.base, where)
        if generated or whole is None or sample is None:
            found[own] = part
            continue
        if _are_labels(source, whole):
            sample = part.sample(categorical=True)  # read alone, it has only the labels that occur in its own rows
        elif len(sample.values) < 2:
            raise BadInput(
                f"{source.title}: the group {label!r} has {len(sample.values)} value, and a fit needs 2 or more; "
                f"list the groups to keep under where: {{{by}: [...]}}, or add an input named {own} in its place"
            )
        # What the reader found concerns all the groups, and is said once.
        notes, warnings = ([], []) if found else (whole.notes, whole.warnings)
        found[own] = replace(part, ready=replace(sample, notes=notes, warnings=warnings))
    return found
