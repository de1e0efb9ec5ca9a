"""Rough costs of computing in fractions, so that hopeless requests are refused at once."""

import math
from typing import NamedTuple

from theorycheck.model.numbers import option_value
from theorycheck.model.policies import Ea
from theorycheck.model.settings import Setting

_STEPS_PER_STATE = 20


class Cost(NamedTuple):
    digits: float
    """Of the mean's denominator."""
    steps: int
    """Operations on such fractions at each level."""


def _digits(setting: Setting, flips: float) -> float:
    """Each flip at each level puts a factor n into the denominator."""
    return setting.target * flips * math.log10(setting.n + 1)


def mixture(setting: Setting) -> Cost:
    return Cost(_digits(setting, setting.sizes[-1] / 2), 1)


def custom(setting: Setting) -> Cost:
    flips = sum(max(operator.size for operator, _ in mix) for mix in setting.mixes)
    return Cost(flips * math.log10(setting.n + 1) / 2, 1)


def bit_mutation(setting: Setting) -> Cost:
    ea, n = setting.policy, setting.n
    assert isinstance(ea, Ea)
    if ea.beta is not None:
        return Cost(_digits(setting, n * (n if ea.resample else 1 + float(ea.beta))), n)
    middle = option_value(ea.rate, "rate", n=n, i=n // 2) if ea.formulas else n
    per_level = (n if ea.always_flips else setting.target / 2) * math.log10(getattr(middle, "q", n) + 1)
    shares_denominators = ea.formulas and ea.is_smooth(n) and not ea.shift
    return Cost(per_level * (2 if shares_denominators else setting.target), 1)


def gradient(setting: Setting) -> Cost:
    return Cost(_digits(setting, setting.sizes[-1] * float(setting.tau or 1)), _STEPS_PER_STATE * len(setting.sizes))


def permutation(setting: Setting) -> Cost:
    return Cost(_digits(setting, sum(setting.sizes)), _STEPS_PER_STATE * math.factorial(len(setting.sizes)))


def greedy(setting: Setting) -> Cost:
    return Cost(_digits(setting, sum(setting.sizes)), _STEPS_PER_STATE * setting.target)
