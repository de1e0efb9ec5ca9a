"""A model such as `T = ea --problem jump:k` or `X_t = n - best of mine.py:Mine`, and its setting at a point."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy

from theorycheck.errors import InputError, quoted, suggestion
from theorycheck.formulas.expressions import to_sympy
from theorycheck.formulas.parser import expand, parse_tree
from theorycheck.formulas.tree import ORDERS, Definition, Node
from theorycheck.model.algorithms.program import Program, assignments, takes_text, takes_whole
from theorycheck.model.limits import charge
from theorycheck.model.numbers import MAX_EXACT_N, items, written
from theorycheck.model.policies import ALL_OPTIONS, policy_type
from theorycheck.model.problems import LEADING_ONES, spelt_plainly
from theorycheck.model.scenarios import OPTIONS, AnySetting, setting_from
from theorycheck.numerics.values import Point
from theorycheck.theorems.walks import LevelWalk, OnesWalk

Loader = Callable[[str], Program | None]

_EXAMPLE = "Write it like 'T = ea --problem onemax', or like 'X_t = n - ones of ea --problem onemax'."
_FLAGS = (*ALL_OPTIONS, *OPTIONS, "n", "target")
_SWITCHES = ("resample", "shift")
_LISTS = ("sizes", "weights")
_WORDS = re.compile(r"optimal|best-static|inf|infinity|oo|∞", re.IGNORECASE)
_WHOLE = ("n", "k", "sizes", "tau", "problem", "offspring", "start", "successes")
STATE_NAMES = frozenset({"i", "ones"})
_MODEL = re.compile(
    r"""(?P<name>(?:"[^"]*"|[^="])+?)\s*:?=\s*(?:(?P<formula>[^'"]+?)\s+of\s+)?(?P<rest>.+)""", re.DOTALL
)
_SECONDS_PER_SETTING = 2e-3


@dataclass(frozen=True)
class Option:
    """Fixed text, or formulas in the statement's variables, or both as in jump:k."""

    text: str
    formulas: tuple[Node, ...] = ()
    variables: frozenset[str] = frozenset()
    is_whole: bool = False

    def at(self, point: Point, is_list: bool) -> Any:
        symbols = {name: sympy.Rational(int(point[name].p), int(point[name].q)) for name in self.variables}
        values = tuple(to_sympy(node, symbols) for node in self.formulas)
        if self.text or not values:
            return self.text + "".join(map(written, values))
        return values if is_list else values[0]


def _parts(text: Any) -> re.Match[str]:
    match = _MODEL.fullmatch(text.strip()) if isinstance(text, str) else None
    if match is None or " --" in match["name"]:
        raise InputError(f"The model {quoted(text)} does not say which name it defines. {_EXAMPLE}")
    return match


def names_of(text: Any) -> tuple[str, ...]:
    """The names that a model defines. A process has two, such as X_t and X_{t+1}."""
    match = _parts(text)
    node = parse_tree(match["name"])
    if node.op != "name" or node.text == "n":
        raise InputError(f"A model cannot define {quoted(match['name'])}. Use a name such as T or E[T].")
    if not match["formula"]:
        return (node.text,)
    if not (process := re.fullmatch(r"([^\W_]+)_([^\W\d_]+)", node.text)):
        raise InputError(f"{quoted(match['name'])} has no time. Name a process like X_t.")
    return node.text, parse_tree(f"{process[1]}_{{{process[2]}+1}}").text


def _formulas(flag: str, value: str, definitions: Mapping[str, Definition], is_whole: bool) -> Option:
    word = ""
    if flag in ("problem", "accept"):
        word, colon, value = value.partition(":")
        word += colon
    parts = [] if not value else items(value) if flag in _LISTS else [value]
    nodes = tuple(expand(parse_tree(part, definitions), definitions) for part in parts)
    return Option(word, nodes, frozenset().union(*(node.names for node in nodes)), is_whole)


def _policy_option(flag: str, value: str, definitions: Mapping[str, Definition]) -> Option:
    if flag not in _FLAGS:
        raise InputError(f"There is no option --{flag}. {suggestion(flag, _FLAGS)}")
    if (flag in _SWITCHES) == bool(value):
        raise InputError(f"Give --{flag} once, with {'no' if flag in _SWITCHES else 'a'} value.")
    if flag in ("family", *_SWITCHES) or _WORDS.fullmatch(value):
        return Option(value)
    option = _formulas(flag, value, definitions, flag in _WHOLE)
    return replace(option, variables=option.variables - STATE_NAMES) if flag == "rate" else option


def _field_option(program: Program, flag: str, value: str, definitions: Mapping[str, Definition]) -> Option:
    if not value:
        raise InputError(f"Give --{flag} once, with a value.")
    if flag in ("n", "problem") and flag in ("n", *program.fields):
        return _formulas(flag, value, definitions, True)
    field = program.field(flag)
    return Option(value) if takes_text(field) else _formulas("", value, definitions, takes_whole(field))


def _flags(texts: list[str], has_fields: bool) -> Iterator[tuple[str, str]]:
    for text in texts:
        flag, value = [*re.split(r"\s*=\s*|\s+", text.strip(), maxsplit=1), ""][:2]
        if flag == "set" and has_fields:
            [(flag, value)] = assignments(value.strip("'\"")).items()
        yield flag, value.strip("'\"")


@dataclass(frozen=True)
class Model:
    names: tuple[str, ...] = field(compare=False)
    formula: Node | None = field(compare=False)
    """What a process is in each state. A runtime has none. Equal models are those of one algorithm."""
    policy: str | Program
    options: Mapping[str, Option]
    _settings: dict[Any, AnySetting] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def read(cls, text: str, names: tuple[str, ...], definitions: Mapping[str, Definition], load: Loader) -> "Model":
        match = _parts(text)
        head, *flags = re.split(r"(?:^|\s+)--(?=[a-z])", match["rest"])
        options = {}
        try:
            program = load(head := head.strip("'\" "))
            policy = program or policy_type(head).name
            for flag, value in _flags(flags, program is not None):
                if flag in options:
                    raise InputError(f"Give {flag} once.")
                read = partial(_field_option, program) if program else _policy_option
                options[flag] = read(flag, value, definitions)
            model = cls(names, None, policy, {"n": _formulas("n", "n", definitions, True), **options})
            return replace(model, formula=model._read(match["formula"], definitions)) if match["formula"] else model
        except InputError as error:
            raise InputError(f"The model {quoted(text)}: {error}") from None

    def _read(self, formula: str, definitions: Mapping[str, Definition]) -> Node:
        """A measure's name comes before any other meaning of it, such as `min` or a definition."""
        others = {name: body for name, body in definitions.items() if name not in self.measures}
        node = expand(parse_tree(formula, others, sorts=dict.fromkeys(self.measures, "number")), others)
        if node.has(*ORDERS):
            raise InputError(f"{quoted(formula)} has an asymptotic term. Give explicit constants.")
        return node

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(self.policy.fields) if isinstance(self.policy, Program) else ()

    @property
    def measures(self) -> tuple[str, ...]:
        """The names to which each state gives a value."""
        if isinstance(self.policy, Program):
            return (*self.policy.measures, *self.fields)
        return LevelWalk.measures if self.is_on_leading_ones else OnesWalk.measures

    @property
    def is_on_leading_ones(self) -> bool:
        problem = self.options.get("problem", Option(LEADING_ONES.name)).text
        return not isinstance(self.policy, Program) and spelt_plainly(problem) == LEADING_ONES.name

    @property
    def variables(self) -> frozenset[str]:
        """Those of the statement on which the model depends."""
        own = frozenset() if self.formula is None else self.formula.names - set(self.measures)
        return own.union(*(option.variables for option in self.options.values()))

    @property
    def size(self) -> Node:
        return self.options["n"].formulas[0]

    @property
    def integer_terms(self) -> list[Node]:
        """The size, and variables that stand alone where only a whole number has a meaning, as in jump:k."""
        formulas = (node for option in self.options.values() if option.is_whole for node in option.formulas)
        return [self.size, *(node for node in formulas if node.op == "name")]

    def setting(self, point: Point) -> AnySetting:
        """It raises InputError where the options make no sense, as jump:3 does at n = 2."""
        is_policy = not isinstance(self.policy, Program)
        given = {flag: option.at(point, is_policy and flag in _LISTS) for flag, option in self.options.items()}
        key = tuple(given.values())
        if key not in self._settings:
            charge(_SECONDS_PER_SETTING)
            n, target = given.pop("n"), given.pop("target", None) if is_policy else None
            options = given | {flag: True for flag in _SWITCHES if flag in given} if is_policy else {"set": given}
            self._settings[key] = setting_from(self.policy, n, target, options, max_n=MAX_EXACT_N)
        return self._settings[key]
