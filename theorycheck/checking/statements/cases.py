"""Parameters such as `k integer, 2 <= k <= 5`, which a proof may take one value at a time."""

from itertools import product
from math import prod

from theorycheck.checking.statements.numeric.sampling import Sampler
from theorycheck.formulas.tree import Node, number

MAX_CASES = 12


def small_integer_cases(sampler: Sampler) -> list[dict[str, Node]]:
    """Substitutions that together cover the domain. Empty if no integer has a short fixed range."""
    ranges: dict[str, range] = {}
    for variable in sampler.order:
        if (ends := sampler.plain_bounds(variable, {})) is not None:
            values = range(ends[0], ends[1] + 1)
            if 0 < (ends[1] - ends[0] + 1) * prod(map(len, ranges.values())) <= MAX_CASES:
                ranges[variable] = values
    if not ranges:
        return []
    return [dict(zip(ranges, map(number, values), strict=True)) for values in product(*ranges.values())]
