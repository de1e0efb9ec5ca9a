"""Braces, mathematics and environments, each of which ends the definitions made inside it."""

import re

from theorycheck.documents.source.engine import Engine, Handler
from theorycheck.documents.source.macros import NO_VALUE, Macro
from theorycheck.documents.source.stream import joined
from theorycheck.documents.source.tokens import Token
from theorycheck.documents.source.vocabulary import INNER_DISPLAYS, TEXT_BOXES, block_kind, is_display
from theorycheck.formulas.signs import commands, words

_KEPT = INNER_DISPLAYS | words("cases array matrix pmatrix bmatrix tabular itemize enumerate abstract thebibliography")
"""Environments that keep their meaning, however they are restyled."""
_DEFINING = commands("def let newcommand renewcommand")
_ONE_CELL = re.compile(r"environment (?:equation|displaymath|math|dmath)\*?")
_CLOSE = r"\@closeenvironment"


def _open_brace(tex: Engine, token: Token) -> None:
    before = tex.out[-1].text if tex.out else ""
    tex.open_group("{", True if before == r"\ensuremath" else False if before in TEXT_BOXES else None)
    tex.out.append(token._replace(text="{"))


def _close_brace(tex: Engine, token: Token) -> None:
    tex.close_group("{")
    tex.out.append(token._replace(text="}"))


def _dollar(tex: Engine, token: Token) -> None:
    name, innermost = "$", tex.groups[-1].name
    if innermost != "$" and tex.stream.peek() == "$":
        name = "$$"
        tex.stream.next()
    if innermost == name:
        tex.out += token.saying(" ") if tex.out[-1].text == "$" else []  # two dollars in a row would open a display
        tex.close_group(name)
    else:
        tex.open_group(name, is_math=True)
    tex.out += token.saying(*name)


def _open_math(tex: Engine, token: Token) -> None:
    tex.open_group("math", is_math=True)
    tex.out.append(token)


def _close_math(tex: Engine, token: Token) -> None:
    tex.close_group("math")
    tex.out.append(token)


def _paragraph(tex: Engine, token: Token) -> None:
    if tex.groups[-1].name.startswith("$"):
        tex.close_group(tex.groups[-1].name)
    tex.out.append(token)


def _end_cell(tex: Engine, token: Token) -> None:
    """Each cell of an alignment is a group."""
    group = tex.groups[-1]
    is_alignment = group.name.startswith("environment") and (group.is_math or token.text == "&")
    if is_alignment and not _ONE_CELL.fullmatch(group.name):
        tex.close_group(group.name)
        tex.open_group(group.name, group.is_math)
    tex.out.append(token)


def _own_code(tex: Engine, name: str) -> Macro | None:
    """The code that opens an environment of the author's."""
    opening = tex.meanings.get("\\" + name)
    if is_display(name) or name in tex.theorems or name in _KEPT or tex.meanings.get(r"\end" + name) is None:
        return None
    return opening if isinstance(opening, Macro) else None


def _is_replaced(tex: Engine, name: str) -> bool:
    """A home-made theorem or proof keeps its name, unless it wraps another or may hide its body."""
    if (code := _own_code(tex, name)) is None or not tex.can_expand(code):
        return False
    inner = re.findall(r"\\begin\{(.*?)\}", code.text)
    wraps = code.has_display or any(block_kind(other) or other in tex.theorems for other in inner)
    return wraps or not block_kind(name) or any(parameter.kind == "body" for parameter in code.parameters)


def _begin(tex: Engine, token: Token) -> None:
    name = tex.name()
    if name == "document":
        tex.is_finished = tex.ends_at_body
        tex.document_files.append(token.file)
        if len(tex.document_files) == 1:
            tex.unexpanded.clear()  # The preamble prints nothing, and a glossary there may use what is defined later.
            tex.out += token.saying(r"\begin", "{", *name, "}")
        return
    tex.open_group(f"environment {name}", True if is_display(name) or name == "math" else None)
    if _is_replaced(tex, name):
        tex.stream.push(token.saying("\\" + name))
        return
    tex.out += token.saying(r"\begin", "{", *name, "}")
    if block_kind(name) and (code := _own_code(tex, name)):
        arguments = code.arguments(tex.stream, token)
        if _DEFINING.intersection(code.body):
            tex.stream.push(code.replacement(arguments, token))
        given = [argument for argument in arguments if joined(argument) != NO_VALUE]
        title = [part for argument in given for part in (*argument, *token.saying(" "))]
        if code.parameters:
            tex.stream.push([*token.saying("[", "{"), *title, *token.saying("}", "]")])


def _end(tex: Engine, token: Token) -> None:
    name = tex.name()
    if name == "document":
        is_own_document = bool(tex.document_files) and tex.document_files.pop() == token.file
        tex.is_finished = not is_own_document
        tex.stream.close()
    elif _is_replaced(tex, name):
        tex.stream.push(token.saying(r"\end" + name, _CLOSE, "{", *name, "}"))
    else:
        tex.close_group(f"environment {name}")
        tex.out += token.saying(r"\end", "{", *name, "}")


COMMANDS: dict[str, Handler] = {
    **dict.fromkeys(("{", r"\bgroup"), _open_brace),
    **dict.fromkeys(("}", r"\egroup"), _close_brace),
    **dict.fromkeys((r"\[", r"\("), _open_math),
    **dict.fromkeys((r"\]", r"\)"), _close_math),
    "$": _dollar,
    **dict.fromkeys(("&", "\\\\"), _end_cell),
    r"\par": _paragraph,
    r"\begingroup": lambda tex, token: tex.open_group("group"),
    r"\endgroup": lambda tex, token: tex.close_group("group"),
    r"\begin": _begin,
    r"\end": _end,
    _CLOSE: lambda tex, token: tex.close_group(f"environment {tex.name()}"),
    **dict.fromkeys((r"\relax", r"\protect", r"\long", r"\noexpand", r"\ignorespaces"), lambda tex, token: None),
}
