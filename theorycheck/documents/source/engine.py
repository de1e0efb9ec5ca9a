"""The state of TeX as it reads, and its main loop. What each of its commands does is given from outside."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice

from theorycheck.documents.source.macros import Macro
from theorycheck.documents.source.project import Project
from theorycheck.documents.source.stream import Mismatch, Stream, Unclosed, joined
from theorycheck.documents.source.tokens import DIRECTIVE, PROBLEM, Notice, Token, spell
from theorycheck.documents.source.vocabulary import OF_SOME_ENGINES, STANDARD, STRUCTURE, VERBATIM
from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.reading.arguments import DEPTH, TOKEN

# Work is counted in tokens made. Real papers need about one for each byte of their source.
_WORK_OF_A_CALL = 20
_MACRO_WORK, _MACRO_WORK_PER_BYTE = 30_000, 3
"""A macro that does more, while no token is taken from the file, is running away."""
_TOTAL_WORK, _TOTAL_WORK_PER_BYTE = 1_000_000, 10
_GROUPS_SEARCHED = 50
"""How many unclosed groups the end of an environment may close."""
_TOKENS_SEARCHED = 1_000
"""How long a numerator may be, for a macro after it to be found to be the denominator."""
_TAKING_MACROS_WHOLE = {*signs.PAIRS, *signs.ACCENTS, *signs.FONTS, *signs.TEXT, *signs.STACKS}
"""Not so ^, _ and \\sqrt, which expand a macro first and take one token of the result."""

Meaning = Macro | str | None
"""A macro, the name of the built-in command or the character that it was `\\let` to, or None if it is undefined."""
Handler = Callable[["Engine", Token], None]


@dataclass(frozen=True)
class TheoremStyle:
    name: str
    counter: str | None
    """None if it has no number."""
    within: str = ""


@dataclass
class Group:
    name: str
    is_math: bool = False
    saved: dict[str, Meaning] = field(default_factory=dict)


def problem(reason: str) -> Macro:
    """A meaning that makes any formula that uses it unreadable."""
    return Macro((), (PROBLEM + reason,))


class Engine:
    def __init__(self, project: Project, expandable: Mapping[str, Handler], commands: Mapping[str, Handler]) -> None:
        self.project, self._expandable, self._commands = project, expandable, commands
        self.stream = Stream(())
        self.out: list[Token] = []
        self.warnings: dict[Notice, None] = {}
        self.meanings: dict[str, Meaning] = {}
        self.theorems: dict[str, TheoremStyle] = {}
        self.verbatim = set(VERBATIM)
        self.groups = [Group("")]
        self.conditionals: list[bool] = []
        """For each open one, whether it was decided. If not, all its branches are read."""
        self.files: list[str] = []
        """Those being read, from the root."""
        self.document_files: list[str] = []
        """Those whose `document` environment is open."""
        self.first_folders: list[str] = []
        """Those of the files that are being imported, in which further files are looked for first."""
        self.chapter: str | None = None
        """The only file whose text is wanted."""
        self.unexpanded: dict[str, Token] = {}
        """The first use of each command in mathematics that has no meaning here."""
        self.in_package = self.is_global = self.is_finished = self.ends_at_body = False
        self.has_scopes = True
        self._directives: list[int] = []
        self._work, self._drawn = 0, 0
        self._recent_work: Counter[str] = Counter()

    @property
    def in_math(self) -> bool:
        return self.groups[-1].is_math

    def warn(self, token: Token, message: str, unread: str = "") -> None:
        if not self.in_package:
            self.warnings[Notice(token.file, token.line, message, unread)] = None

    def forget_text(self) -> None:
        """Of what was read so far, only the definitions stay."""
        for kept in (self.out, self._directives, self.unexpanded):
            kept.clear()

    def spoil(self, token: Token, reason: str) -> None:
        """Mark the formula that is being read, if any, as unreadable."""
        self.stream.push(token.saying(PROBLEM + reason))

    def meaning(self, name: str) -> Macro | str:
        return self.meanings.get(name) or name

    def is_defined(self, name: str) -> bool:
        known = (STANDARD, self._expandable, self._commands)
        return self.meanings.get(name) is not None or any(name in names for names in known)

    def exists(self, name: str) -> bool | None:
        """As `\\ifdefined` asks. None for a primitive that only some of TeX's engines have."""
        return self.is_defined(name) or (None if OF_SOME_ENGINES.match(name) else False)

    def define(self, name: str, meaning: Meaning, *, is_global: bool = False) -> None:
        is_global, self.is_global = is_global or self.is_global or not self.has_scopes, False
        if name in STRUCTURE or name[0] != "\\":
            return
        old = self.meanings.get(name)
        if not all(self.conditionals) and old not in (None, meaning):
            reason = f"The meaning of {name} depends on a condition that cannot be decided."
            meaning = r"\ifunknown" if meaning in (r"\iftrue", r"\iffalse") else problem(reason)
        if is_global:
            for group in self.groups:
                group.saved.pop(name, None)
        else:
            self.groups[-1].saved.setdefault(name, old)
        self.meanings[name] = meaning

    def open_group(self, name: str, is_math: bool | None = None) -> None:
        if is_math:
            self.expand_directives()
        self.groups.append(Group(name, self.in_math if is_math is None else is_math))

    def close_group(self, name: str) -> None:
        """Close the innermost group of this name, and any that were left open inside it."""
        for depth in range(len(self.groups) - 1, max(0, len(self.groups) - _GROUPS_SEARCHED), -1):
            if self.groups[depth].name == name:
                while len(self.groups) > depth:
                    self.meanings.update(self.groups.pop().saved)
                return
            if name == "{" and not self.groups[depth].name.startswith("$"):
                return

    @contextmanager
    def reading(self, tokens: Iterable[Token]) -> Iterator[None]:
        """Read from other tokens for a while. No argument or conditional reaches beyond their end."""
        outer, depth, self.stream = self.stream, len(self.conditionals), Stream(tokens)
        try:
            yield
        finally:
            self.stream = outer
            del self.conditionals[depth:]

    def run(self, tokens: Iterable[Token]) -> None:
        with self.reading(tokens):
            stream, out = self.stream, self.out
            while (token := stream.next()) is not None:
                text = token.text
                if len(text) == 1 and text not in "{}$&":
                    out.append(token)
                elif text.startswith(DIRECTIVE):
                    self._add_directive(token)
                else:
                    if self._is_bare_argument(token):
                        stream.push([*token.saying("{"), token, *token.saying("}")])
                    elif not self.expand(token):
                        self._execute(token)
                    while stream.passed:
                        self._add_directive(stream.passed.pop(0))
                    if self.is_finished:
                        return

    def _is_bare_argument(self, token: Token) -> bool:
        r"""Whether a macro is the argument of a built-in command, which then gets all of it, as in `\frac1\m`."""
        macro = self.meanings.get(token.text)
        if not isinstance(macro, Macro) or macro.parameters or len(macro.body) < 2:
            return False
        depth = passed = 0
        for earlier in islice(reversed(self.out), _TOKENS_SEARCHED):
            if depth == 0 and earlier.text in _TAKING_MACROS_WHOLE:
                return passed < signs.ARGUMENTS[earlier.text]
            depth -= DEPTH.get(earlier.text, 0)
            passed += depth == 0 and earlier.text != " "
            if depth < 0 or passed > 1:
                break
        return False

    def _execute(self, token: Token) -> None:
        meaning = self.meanings.get(token.text)
        if isinstance(meaning, str):
            token = token._replace(text=meaning)
        if token.text in self._commands and not isinstance(meaning, Macro):
            self._call(self._commands[token.text], token)
        else:
            self.out.append(token)
            if self.in_math and token.text[0] == "\\" and not (self.in_package or isinstance(meaning, Macro)):
                self._note_unexpanded(token)

    def _note_unexpanded(self, token: Token) -> None:
        """A picture has a language of its own, and is not read."""
        if token.text not in self.unexpanded:
            around = self.groups[-_GROUPS_SEARCHED:]
            if not any(group.name.endswith(("picture", "tikzcd")) for group in around):
                self.unexpanded[token.text] = token

    def _call(self, handler: Handler, token: Token) -> None:
        try:
            handler(self, token)
        except Mismatch as error:
            if isinstance(error, Unclosed):
                self.warn(token, f"An argument of {token.text} is never closed, so the command is passed over.")
            self.spoil(token, f"{token.text} lacks an argument or a closing brace.")
        self._work += self.stream.wasted + 1
        self.stream.wasted = 0
        if self._work > _TOTAL_WORK + _TOTAL_WORK_PER_BYTE * self.project.size:
            raise InputError(f"{token.file}:{token.line}: {token.text} does not come to an end. Mend or remove it.")

    def can_expand(self, macro: Macro) -> bool:
        """A macro that is built on unknown machinery is better left as a name."""
        return all(map(self.is_defined, macro.internals))

    def expand(self, token: Token) -> bool:
        """Replace a macro or a conditional in the stream, and say whether it was one."""
        meaning = self.meaning(token.text)
        if isinstance(meaning, Macro):
            if not self.can_expand(meaning):
                return False
            self._call(Engine._substitute, token)
        elif meaning in self._expandable:
            self._call(self._expandable[meaning], token._replace(text=meaning))
        elif self.is_conditional(token):
            self._call(self._expandable[r"\ifunknown"], token)
        else:
            return False
        return True

    def is_conditional(self, token: Token) -> bool:
        """Whether a token that was just read will be closed by `\\fi`. Packages' tests take braces instead."""
        meaning = self.meaning(token.text)
        if isinstance(meaning, Macro) or not meaning.startswith(r"\if") or meaning in (r"\iff", r"\ifthenelse"):
            return False
        return meaning in self._expandable or self.stream.peek() != "{"

    def _substitute(self, token: Token) -> None:
        name, macro = token.text, self.meanings[token.text]
        assert isinstance(macro, Macro)
        arguments = macro.arguments(self.stream, token)
        if self.stream.drawn != self._drawn:
            self._drawn = self.stream.drawn
            self._recent_work.clear()
        size = sum(1 if isinstance(part, str) else sum(map(len, arguments[part : part + 1])) for part in macro.body)
        self._recent_work[name] += size + _WORK_OF_A_CALL
        if self._recent_work[name] > _MACRO_WORK + _MACRO_WORK_PER_BYTE * self.project.size:
            reason = f"The macro {name} expands without end, or to too much text."
            self.warn(token, reason)
            self.spoil(token, reason)
            if self._uses_itself(name):
                self.meanings[name] = problem(reason)
        else:
            self._work += size + _WORK_OF_A_CALL
            self.stream.push(macro.replacement(arguments, token))

    def _uses_itself(self, name: str) -> bool:
        reached: set[str] = set()
        waiting = [name]
        while waiting:
            if isinstance(macro := self.meanings.get(waiting.pop()), Macro):
                new = {part for part in macro.body if isinstance(part, str)} - reached
                reached |= new
                waiting += new
        return name in reached

    def next_expanded(self) -> Token | None:
        while (token := self.stream.next()) is not None and self.expand(token):
            pass
        return token

    def expanded(self, tokens: Iterable[Token]) -> list[Token]:
        """As in `\\edef`: macros and conditionals are replaced, and no other command is carried out."""
        found = []
        with self.reading(tokens):
            while (token := self.next_expanded()) is not None:
                if token.text == r"\noexpand":
                    token = self.stream.next() or token
                found.append(token)
        return found

    def name(self) -> str:
        """An argument that names something, such as a file or an environment."""
        return joined(self.expanded(self.stream.argument()))

    def new_macro(self, macro: Macro) -> Macro:
        return replace(macro, is_authors=not self.in_package)

    def _add_directive(self, token: Token) -> None:
        if not self.in_package:
            self._directives.append(len(self.out))
            self.out.append(token)
            if self.in_math:
                self.expand_directives()

    def expand_directives(self) -> None:
        """Directives wait for the next formula, so that they may use the macros that it may use."""
        while self._directives:
            place = self._directives.pop()
            token = self.out[place]
            if "\\" in token.text:
                words = token.saying(*TOKEN.findall(token.text.removeprefix(DIRECTIVE)))
                kept = (word for word in self.expanded(words) if word.text not in (r"\ensuremath", r"\xspace"))
                self.out[place] = token._replace(text=DIRECTIVE + spell(kept))
