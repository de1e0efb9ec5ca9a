"""Policies: the rules that choose an operator at each step."""

import difflib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import LEVEL, N, Number, formula, items, whole, written
from theorycheck.model.operators import MAX_SIZE, Operator, family_named

Choice = int | Operator | Mapping[int | Operator, Any]
LevelRule = Callable[[int, int], Choice]

MAX_OPERATORS = 1000
NAMED_RATES = ("optimal", "best-static")

_OPERATORS = ("k", "sizes")
OPTIONS = {
    "rls": (),
    "simple-random": (*_OPERATORS, "weights", "p1"),
    "permutation": _OPERATORS,
    "greedy": _OPERATORS,
    "random-gradient": _OPERATORS,
    "grg": (*_OPERATORS, "tau"),
    "optimal": _OPERATORS,
    "ea": ("rate", "resample"),
}
"""Each named policy, with the options that it takes besides `family`."""

ALL_OPTIONS = ("family", *dict.fromkeys(option for options in OPTIONS.values() for option in options))


@dataclass(frozen=True, init=False, repr=False)
class Policy:
    """A named policy with its options, or a function of (n, i) that gives the operator for each level.

    The function returns a size, an `Operator`, or a mapping from those to weights.

    >>> Policy("grg", k=3, tau="0.6 n ln n")
    <Policy grg, sizes 1..3, bitflip, tau = 0.6 n ln(n)>
    """

    name: str
    family: str
    sizes: tuple[int, ...]
    """Ascending. Empty for `ea`, for a function, and for k = inf."""
    weights: tuple[sympy.Expr, ...]
    tau: sympy.Expr | None
    rate: sympy.Expr | str | None
    resample: bool
    rule: LevelRule | None

    def __init__(
        self,
        name: str | LevelRule,
        *,
        k: Number | None = None,
        sizes: str | Iterable[int] | None = None,
        family: str = "bitflip",
        weights: str | Iterable[Number] | None = None,
        p1: Number | None = None,
        tau: Number | None = None,
        rate: Number | None = None,
        resample: bool = False,
    ) -> None:
        rule = name if callable(name) else None
        label = "custom" if rule else _policy_named(name)
        if not isinstance(resample, bool):
            raise InputError(f"resample is {quoted(resample)}. Give true or false.")
        if label == "rls" and str(k) == "1":
            k = None
        given = {"k": k, "sizes": sizes, "weights": weights, "p1": p1, "tau": tau, "rate": rate}
        for option, value in {**given, "resample": resample or None}.items():
            if value is not None and option not in OPTIONS.get(label, ()):
                takers = ", ".join(policy for policy, options in OPTIONS.items() if option in options)
                raise InputError(f"Policy {label} takes no {option}. Leave it out, or use one of: {takers}.")
        if label == "grg" and tau is None:
            raise InputError('Policy grg needs a learning period. Give tau, such as 5n or "0.6 n ln n".')
        family = family_named(family)
        listed = _sizes(label, k, sizes, family)
        shares = _weights(len(listed), weights, p1)
        fields: dict[str, Any] = {
            "name": label,
            "family": family,
            "sizes": tuple(sorted(listed)),
            "weights": tuple(shares[listed.index(size)] for size in sorted(listed)),
            "tau": sympy.S.One if label == "random-gradient" else None if tau is None else formula(tau, "tau", "n"),
            "rate": _rate(rate, resample) if label == "ea" else None,
            "resample": resample,
            "rule": rule,
        }
        for field, content in fields.items():
            object.__setattr__(self, field, content)

    @property
    def operators(self) -> tuple[Operator, ...]:
        return tuple(Operator(size, self.family) for size in self.sizes)

    @property
    def level_only(self) -> bool:
        """Whether each step makes one offspring in a way that depends on nothing but the level."""
        return self.name in ("rls", "simple-random", "optimal", "ea", "custom")

    def options(self) -> dict[str, Any]:
        """Plain values from which `Policy(name, **options)` rebuilds this policy."""
        if self.rate is not None:
            return {"rate": self.rate if isinstance(self.rate, str) else written(self.rate), "resample": self.resample}
        options: dict[str, Any] = {"family": self.family}
        if "sizes" in OPTIONS.get(self.name, ()):
            options |= {"sizes": list(self.sizes)} if self.sizes else {"k": "inf"}
        if any(weight.free_symbols for weight in self.weights):
            options["p1"] = written(self.weights[0])
        elif len(set(self.weights)) > 1:
            options["weights"] = [written(weight) for weight in self.weights]
        if self.name == "grg":
            options["tau"] = written(self.tau)
        return options

    def __str__(self) -> str:
        options = self.options()
        words = [getattr(self.rule, "__name__", self.name)]
        if sizes := options.pop("sizes", None):
            consecutive = len(sizes) > 2 and sizes[-1] == len(sizes)
            words.append(f"sizes 1..{len(sizes)}" if consecutive else "sizes " + ",".join(map(str, sizes)))
        if options.pop("family", None) and self.name != "rls":
            words.append("rls family" if self.family == "rls" else self.family)
        resampling = ["resampling"] * options.pop("resample", False)
        words += [f"{key} = {','.join(value) if key == 'weights' else value}" for key, value in options.items()]
        return ", ".join(words + resampling)

    def __repr__(self) -> str:
        return f"<Policy {self}>"


PolicyLike = Policy | str | LevelRule


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt word."""
    known = list(known)
    close = difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {', '.join(known)}."


def as_policy(policy: PolicyLike, options: Mapping[str, Any]) -> Policy:
    """The policy that a public function was given, as a `Policy` or as a name with options."""
    for option in options:
        if option not in ALL_OPTIONS:
            raise InputError(f"There is no option {option!r}. {suggestion(option, ALL_OPTIONS)}")
    if not isinstance(policy, Policy):
        return Policy(policy, **options)
    if options:
        raise InputError(f"{policy!r} already has its options. Pass {', '.join(options)} to Policy(...) instead.")
    return policy


def _policy_named(name: object) -> str:
    label = str(name).strip().lower().replace("_", "-")
    if label not in OPTIONS:
        raise InputError(f"There is no policy {quoted(name)}. {suggestion(label, OPTIONS)}")
    return label


def _sizes(name: str, k: Any, sizes: Any, family: str) -> list[int]:
    if "sizes" not in OPTIONS.get(name, ()):
        return [1] if name == "rls" else []
    if k is not None and sizes is not None:
        raise InputError(f"Both k = {k} and sizes = {sizes} are given. Keep one of them.")
    if sizes is None:
        if k == math.inf or str(k).lower() in ("inf", "oo", "infinity", "∞"):
            if name != "optimal":
                raise InputError(f"k = inf works only with the policy optimal. Give {name} a whole number.")
            return []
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
    if count and not (all(share.is_nonnegative for share in shares) and sum(shares) > 0):
        raise InputError(f"weights is {quoted(weights)}. Give non-negative numbers, not all zero.")
    total = sum(shares)
    return [share / total for share in shares]


def _rate(rate: Any, resample: bool) -> sympy.Expr | str:
    if rate == "best-static" and resample:
        raise InputError("With resampling the best static rate tends to 0, which is the policy rls. Use that.")
    return rate if rate in NAMED_RATES else formula("1/n" if rate is None else rate, "rate", None)
