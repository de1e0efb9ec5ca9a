"""Keeps the judgement on a step between runs, under all that it depends on. An edit that only moves lines keeps it."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields, is_dataclass, replace
from functools import lru_cache
from typing import Any

from theorycheck.cache import remembered_data, result_from
from theorycheck.documents.context.comments import Comments
from theorycheck.documents.context.facts import Fact
from theorycheck.documents.entries import Assumption, Role
from theorycheck.documents.steps.asking import Asker
from theorycheck.documents.steps.readings import Meanings
from theorycheck.documents.steps.step import Judgement, Step
from theorycheck.formulas.tree import Node


def remembered_judgement(
    judge: Callable[[Step, Asker, Meanings], Judgement], step: Step, asker: Asker, meanings: Meanings
) -> Judgement:
    """Each line is stored as its place in the order in which the step's facts name their lines."""
    places: dict[int | None, int] = {None: 0}
    settled = {op: (x, places.setdefault(line, len(places))) for op, (x, line) in meanings.settled.items()}
    question = _described((step, meanings.options, settled, asker.timeout, asker.seed), places)
    own = replace(asker, was_cut_short=False)

    def answer() -> dict[str, Any]:
        found = judge(step, own, meanings)
        return asdict(found) | {"assumptions": [(x.text, x.source, places[x.line]) for x in found.assumptions]}

    data, lines = remembered_data(question, answer, lambda _: not own.was_cut_short), list(places)
    assumptions = tuple(Assumption(text, source, lines[place]) for text, source, place in data["assumptions"])
    typed = {"role": Role(data["role"]), "result": result_from(data["result"]), "given": tuple(data["given"])}
    return Judgement(**data | typed | {"assumptions": assumptions})


def _described(value: object, places: dict[int | None, int]) -> str:
    """Text that is the same for equal values, in any process and wherever they stand. It fills in `places`."""
    if isinstance(value, Node):
        return _digest(value)
    if isinstance(value, Fact):
        return f"{places.setdefault(value.line, len(places))}:{_unplaced(value)}{_described(value.guards, places)}"
    if isinstance(value, Comments):
        value = [(x.keyword, x.text, places.setdefault(x.line, len(places))) for x in value.directives]
    elif is_dataclass(value):
        value = [getattr(value, x.name) for x in fields(value)]
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, frozenset):
        return repr(sorted(_described(item, places) for item in value))
    return f"({','.join(_described(x, places) for x in value)})" if isinstance(value, list | tuple) else repr(value)


@lru_cache(maxsize=50_000)
def _unplaced(fact: Fact) -> str:
    own = (x.name for x in fields(fact) if x.name not in ("line", "rests_on", "guards"))
    return _described([getattr(fact, label) for label in own], {})


@lru_cache(maxsize=50_000)
def _digest(node: Node) -> str:
    return hashlib.sha256(repr((node.op, node.text, *map(_digest, node.args))).encode()).hexdigest()
