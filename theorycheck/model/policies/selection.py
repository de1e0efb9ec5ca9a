"""The paper's policies, which select from a set of operators."""

import math
from typing import Any, ClassVar

import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import LEVEL, N, formula, items, whole, written
from theorycheck.model.operators import MAX_SIZE, Operator
from theorycheck.model.policies.base import Fields, Policy

MAX_OPERATORS = 1000


class Selection(Policy):
    """A policy with a set of operators: the sizes 1..k, or those listed."""

    takes: ClassVar[tuple[str, ...]] = ("k", "sizes")

    @classmethod
    def _read(cls, family: str, **given: Any) -> Fields:
        if _is_unbounded(given):
            raise InputError(f"k = inf works only with the policy optimal. Give {cls.name} a whole number.")
        listed = _sizes(given.get("k"), given.get("sizes"), family)
        shares = dict(zip(listed, _weights(len(listed), given.get("weights"), given.get("p1")), strict=True))
        return {"sizes": tuple(sorted(listed)), "weights": tuple(shares[size] for size in sorted(listed))}

    def options(self) -> Fields:
        return {"family": self.family, "sizes": list(self.sizes)}

    def _words(self) -> list[str]:
        options = self.options()
        words = [family_word(options.pop("family"))]
        if sizes := options.pop("sizes", None):
            consecutive = len(sizes) > 2 and sizes[-1] == len(sizes)
            words.insert(0, f"sizes 1..{len(sizes)}" if consecutive else "sizes " + ",".join(map(str, sizes)))
        return words + [
            f"{key} = {','.join(value) if isinstance(value, list) else value}" for key, value in options.items()
        ]

    def check_at(self, n: int, target: int) -> None:
        Operator(self.sizes_at(n)[-1], self.family).require_fit(n)

    def stuck_level(self, n: int, target: int) -> int | None:
        unused = {size for size, weight in zip(self.sizes, self.weights, strict=True) if weight == 0}
        level = max(Operator(size, self.family).first_dead_level(n) for size in set(self.sizes_at(n)) - unused)
        return level if level < target else None


class Rls(Selection):
    """Flip one bit."""

    name = "rls"
    takes = ()
    level_only = True

    @classmethod
    def _taken(cls, given: Fields) -> Fields:
        return super()._taken({option: value for option, value in given.items() if (option, str(value)) != ("k", "1")})

    @classmethod
    def _read(cls, family: str, **given: Any) -> Fields:
        return super()._read(family, k=1)

    def options(self) -> Fields:
        return {"family": self.family}

    def _words(self) -> list[str]:
        return []


class SimpleRandom(Selection):
    """Draw an operator in each step."""

    name = "simple-random"
    takes = (*Selection.takes, "weights", "p1")
    level_only = True

    def options(self) -> Fields:
        if any(weight.free_symbols for weight in self.weights):
            return super().options() | {"p1": written(self.weights[0])}
        if len(set(self.weights)) > 1:
            return super().options() | {"weights": [written(weight) for weight in self.weights]}
        return super().options()


class Permutation(Selection):
    """Cycle through one uniformly random order of the operators."""

    name = "permutation"


class Greedy(Selection):
    """Try every operator, at one evaluation each, and keep the best offspring."""

    name = "greedy"


class RandomGradient(Selection):
    """Keep an operator while each step improves."""

    name = "random-gradient"
    tau = sympy.S.One


class Grg(Selection):
    """Generalised Random Gradient: keep an operator until it fails τ times in a row."""

    name = "grg"
    takes = (*Selection.takes, "tau")

    @classmethod
    def _read(cls, family: str, **given: Any) -> Fields:
        if "tau" not in given:
            raise InputError('Policy grg needs a learning period. Give tau, such as 5n or "0.6 n ln n".')
        return super()._read(family, **given) | {"tau": formula(given["tau"], "tau", "n")}

    def options(self) -> Fields:
        return super().options() | {"tau": written(self.tau)}

    def options_at(self, n: int) -> Fields:
        """τ is a number, however it was typed."""
        return self.options() | {"tau": self.period_at(n)}


class Optimal(Selection):
    """Use the likeliest operator at each level. With k = inf it has every size, and `sizes` is empty."""

    name = "optimal"
    level_only = True

    @classmethod
    def _read(cls, family: str, **given: Any) -> Fields:
        return {} if _is_unbounded(given) else super()._read(family, **given)

    def options(self) -> Fields:
        return super().options() if self.sizes else {"family": self.family, "k": "inf"}

    def sizes_at(self, n: int) -> tuple[int, ...]:
        if not self.sizes and (self.family != "rls" or n > MAX_OPERATORS):
            raise InputError(f"k = inf at a given n needs the rls family and n ≤ {MAX_OPERATORS:,}. Give k a number.")
        return self.sizes or tuple(range(1, n + 1))


def family_word(family: str) -> str:
    """A family's name where it could be taken for the policy rls."""
    return "rls family" if family == "rls" else family


def _is_unbounded(given: Fields) -> bool:
    k = given.get("k")
    return "sizes" not in given and (k == math.inf or str(k).lower() in ("inf", "oo", "infinity", "∞"))


def _sizes(k: Any, sizes: Any, family: str) -> list[int]:
    if k is not None and sizes is not None:
        raise InputError(f"Both k = {k} and sizes = {sizes} are given. Keep one of them.")
    if sizes is None:
        return list(range(1, whole(2 if k is None else k, "k", 1, MAX_OPERATORS) + 1))
    entries = items(sizes)
    if not 1 <= len(entries) <= MAX_OPERATORS:
        raise InputError(f"sizes lists {len(entries)} operators. Give from 1 to {MAX_OPERATORS:,}.")
    listed = [whole(size, "A size", 1, MAX_SIZE[family]) for size in entries]
    if len(set(listed)) < len(listed):
        raise InputError(f"sizes {quoted(sizes)} repeats a size. Name each once, and use weights to favour one.")
    return listed


def _weights(count: int, weights: Any, p1: Any) -> list[sympy.Expr]:
    if p1 is not None:
        if weights is not None or count != 2:
            raise InputError(f"p1 = {p1} needs exactly two operators and no weights. Use weights alone otherwise.")
        first = formula(p1, "p1", None)
        if first.has(N, LEVEL) or not (first.is_Symbol or (first.is_number and first.is_real and 0 <= first <= 1)):
            raise InputError(f"p1 is {quoted(p1)}. Give a probability from 0 to 1, or a name such as p for derive.")
        return [first, 1 - first]
    shares = [sympy.S.One] * count if weights is None else [formula(item, "A weight") for item in items(weights)]
    if len(shares) != count:
        raise InputError(f"weights has {len(shares)} entries for {count} operators. Set k or sizes to match.")
    if not (all(share.is_nonnegative for share in shares) and sum(shares) > 0):
        raise InputError(f"weights is {quoted(weights)}. Give non-negative numbers, not all zero.")
    total = sum(shares)
    return [share / total for share in shares]
