"""The LaTeX that a YAML header gives to Pandoc, Quarto, R Markdown or MyST."""

import re
from collections.abc import Iterator

from theorycheck.errors import InputError

_TEXT_KEYS, _FILE_KEYS, _MACRO_KEYS = ("header-includes", "text"), ("include-in-header", "in_header"), ("math",)
_HAS_PREAMBLE = re.compile(r"header-includes|include-in-header|in_header|^math:", re.MULTILINE)


def preamble_in(front_matter: str) -> str:
    if not _HAS_PREAMBLE.search(front_matter):
        return ""
    import yaml

    try:
        settings = yaml.load(front_matter, yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError("The YAML header is not valid, so its macros are not read.") from None
    return "\n".join(_latex(settings, "", set()))


def _latex(value: object, under: str, seen: set[int]) -> Iterator[str]:
    """`under` is the key that says what the value is. Aliases can repeat a value without end, so each counts once."""
    if isinstance(value, str):
        if under in _FILE_KEYS and value.lower().endswith((".tex", ".sty")):
            yield rf"\input{{{value}}}"
        elif under in _TEXT_KEYS and not value.lstrip().startswith("<"):
            yield re.sub(r"(?m)^\s*```.*", "", value)
    elif id(value) not in seen:
        seen.add(id(value))
        for item in value if isinstance(value, list) else ():
            yield from _latex(item, under, seen)
        for key, item in value.items() if isinstance(value, dict) else ():
            if under in _MACRO_KEYS and key.startswith("\\") and isinstance(item, str):
                yield rf"\newcommand{{{key}}}[{max(re.findall('#([1-9])', item), default=0)}]{{{item}}}"
            else:
                yield from _latex(item, under if key == "file" else key if under or key != "text" else "", seen)
