"""LaTeX macros and decorations, removed without moving anything to another line."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from theorycheck.errors import InputError

MAX_MACROS = 1_000
MAX_EXPANSIONS = 2_000
MAX_LENGTH = 40_000

_DEFINITION = re.compile(
    r"\\(?:(?:(?:re)?new|provide)command|(DeclareMathOperator))\*?\s*\{?\s*\\([A-Za-z]+)\s*\}?\s*(?:\[(\d)\])?\s*(?=\{)"
    r"|\\def\s*\\([A-Za-z]+)\s*((?:#\d)*)\s*(?=\{)"
)
_COMMAND = re.compile(r"\\([A-Za-z]+)|\\.", re.DOTALL)
_SINGLE = re.compile(r"\s*(\\[A-Za-z]+|\\.|[^\s{}])", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_COLOURED = re.compile(r"(?<![_^\\])(?<!\\frac)(?<!\\sqrt)\{\s*\\color\s*\{[^{}]*\}")


@dataclass(frozen=True)
class Macro:
    arguments: int
    body: str


_BUILT_IN = {
    **dict.fromkeys(("textcolor", "stackrel", "overset", "underset"), Macro(2, " #2 ")),
    **dict.fromkeys(("boxed", "ensuremath", "mathclap", "smash", "lefteqn", "mathrel", "mathbin"), Macro(1, "#1")),
    **dict.fromkeys(("intertext", "shortintertext", "label", "tag", "phantom", "hphantom", "vphantom"), Macro(1, " ")),
}


def group_at(text: str, start: int) -> tuple[str, int]:
    """The argument that starts here, without its braces, and where it ends."""
    if single := _SINGLE.match(text, start):
        return single[1], single.end()
    depth, opening = 0, text.find("{", start)
    for match in _BRACE.finditer(text, start, start + MAX_LENGTH):
        depth += (match[0] == "{") - (match[0] == "}")
        if depth <= 0:
            if depth < 0:
                break
            return text[opening + 1 : match.start()], match.end()
    raise InputError("A command lacks an argument or a closing brace.")


def definitions_in(text: str) -> Iterator[tuple[int, int, str, Macro]]:
    """The start, end, name and meaning of each simple macro definition."""
    for count, match in enumerate(_DEFINITION.finditer(text)):
        if count >= MAX_MACROS:
            raise InputError(f"The file defines more than {MAX_MACROS:,} macros. Keep those you need.")
        try:
            body, end = group_at(text, match.end())
        except InputError:
            continue
        arguments = int(match[3] or 0) if match[2] else len(match[5]) // 2
        body = rf"\operatorname{{{body}}}" if match[1] else body.replace("\n", " ")
        yield match.start(), end, match[2] or match[4], Macro(arguments, body)


def expand_macros(text: str, macros: Mapping[str, Macro]) -> str:
    known, position, expansions = {**_BUILT_IN, **macros}, 0, 0
    while match := _COMMAND.search(text, position):
        position = match.end()
        if match[1] in known:
            args = []
            for _ in range(known[match[1]].arguments):
                arg, position = group_at(text, position)
                args.append(arg)
            first, *rest = re.split(r"#([1-9])", known[match[1]].body)
            filled = (
                args[int(part) - 1] + " " if k % 2 == 0 and int(part) <= len(args) else part
                for k, part in enumerate(rest)
            )
            body, lines = first + "".join(filled), text.count("\n", match.start(), position)
            body = body if body.count("\n") == lines else body.replace("\n", " ") + "\n" * lines
            text, position, expansions = (
                f"{text[: match.start()]} {body} {text[position:]}",
                match.start(),
                expansions + 1,
            )
            if expansions > MAX_EXPANSIONS or len(text) > MAX_LENGTH:
                raise InputError(
                    f"The macro \\{match[1]} expands without end, or to more than {MAX_LENGTH:,} characters."
                )
    while match := _COLOURED.search(text):
        inside, end = group_at(text, match.start())
        text = f"{text[: match.start()]} {inside[len(match[0]) - 1 :]} {text[end:]}"
    return text
