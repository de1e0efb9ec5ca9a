"""Arguments for `check`, whose statement may start with a minus and so look like an option."""

import difflib
import os
import re
from typing import Any

from typer.core import TyperCommand

from theorycheck.errors import InputError, quoted

_OPTION = re.compile(r"(--[A-Za-z][\w-]*)(=.*)?", re.DOTALL)


class StatementCommand(TyperCommand):
    """Only `-h` and `--word` are options. Anything else that is no option's value is the statement."""

    def parse_args(self, ctx: Any, args: list[str]) -> Any:
        takes_value = {
            name: not getattr(parameter, "is_flag", False)
            for parameter in self.get_params(ctx)
            for name in parameter.opts + parameter.secondary_opts
            if name.startswith("-")
        }
        options, statements, words = list[str](), list[str](), iter(args)
        for word in words:
            option = _OPTION.fullmatch(word)
            name = option[1] if option else word
            if word == "--":
                statements += words
            elif name in takes_value:
                options.append(word)
                if takes_value[name] and name == word:
                    if (value := next(words, None)) is None:
                        raise InputError(f"{name} needs a value. Give one after it.")
                    options.append(value)
            elif option:
                close = difflib.get_close_matches(name, takes_value, n=1)
                remedy = f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(takes_value)}."
                raise InputError(f"check has no option {quoted(name)}. {remedy}")
            else:
                statements.append(word)
        for word in statements:
            if re.fullmatch(r"[^=<>]*\.(tex|md|txt|py)", word, re.IGNORECASE) or ("." in word and os.path.isfile(word)):
                raise InputError(f"{quoted(word)} is a file, and check takes a statement. Use: theorycheck verify FILE")
        if len(statements) > 1:
            raise InputError(
                f"check takes one statement, and was given {quoted(statements[0])} and {quoted(statements[1])}. "
                "Put quotes round the statement, and round the conditions after --where."
            )
        return super().parse_args(ctx, [*options, "--", *statements])
