"""From tokens to passages."""

import re
from os import PathLike, fspath
from typing import Any

from theorycheck.documents.passages.formulas import Tokens, closes_display, closing_of, environment_of, opens_display
from theorycheck.documents.passages.outline import LEVELS, Outline, labels_in
from theorycheck.documents.passages.parts import Block, Directive, Display, Document, Inline, Passage, Prose, Section
from theorycheck.documents.passages.words import tidy, title_text, word_at
from theorycheck.documents.source import Notice, Source, Token, read_source, spell
from theorycheck.documents.source.stream import joined
from theorycheck.documents.source.tokens import DIRECTIVE, PLAIN_START, PROBLEM
from theorycheck.documents.source.vocabulary import FLOATS, INNER_DISPLAYS, is_display
from theorycheck.formulas.signs import commands, words

_WORDLESS = words("tikzpicture pgfpicture picture pspicture tikzcd thebibliography")
"""Only displays are taken from these."""
_LISTS = ("itemize", "enumerate", "description", "compact")
_ARGUMENTS = {"tabular": 1, "tabular*": 2, "tabularx": 2, "longtable": 1, "minipage": 1, "multicols": 1}
_COLUMNS_FIRST = words("alignat xalignat xxalignat IEEEeqnarray")
_PROOF_ENDS = commands("qed qedsymbol endproof QED Halmos")
_USUAL_OPENINGS = commands("be beq bea ben beqa beqn beqs bes begeq")
"""What authors tend to call their own `\\begin{equation}`."""
_ONLY_IN_MATH = commands("frac sum sqrt ln log le leq ge geq cdot left approx") | _USUAL_OPENINGS | {"^"}
_RELATIONS = commands("le leq ge geq approx") | {"=", "<", ">"}
_NO_MEANING = commands("xspace ensuremath")


def read_document(path: str | PathLike[str], root: str | PathLike[str] | None = None) -> Document:
    """The passages of a file, a folder or an archive, with all that it includes. `root` is the project's folder."""
    return _Reader(read_source(fspath(path), None if root is None else fspath(root))).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.tokens, self.outline = Tokens(source.tokens), Outline(source.theorems)
        sources, missing = source.project.sources, tuple(source.project.missing)
        self.document = Document(source.path, [], "", source.warnings, sources, missing, source.origin)
        self.passages = self.document.passages
        self.paragraph = self.wordless = 0
        self.items: dict[Block | Section, int] = {}
        self.words: list[str] = []
        self.prose: list[Token] = []
        """The tokens that `words` come from."""

    def read(self) -> Document:
        place, tokens = 0, self.tokens
        while place < len(tokens.all):
            text = tokens.texts[place]
            if len(text) == 1 and text not in "${}~&":
                self.words.append(text)
                self.prose.append(tokens.all[place])
                place += 1
            else:
                place = self._step(place)
        self._end_prose()
        self.outline.finish()
        for passage in self.passages:
            if isinstance(passage, Prose):
                passage.references, passage.text = labels_in(passage.text), self.outline.resolved(passage.text)
        self.document.title = self.outline.resolved(self.document.title)
        return self.document

    def _at(self, token: Token) -> dict[str, Any]:
        section, block = self.outline.section, self.outline.block
        place = {"file": token.file, "line": token.line, "paragraph": self.paragraph}
        return place | {"section": section, "block": block, "item": self.items.get(block or section, 0)}

    def _step(self, place: int) -> int:
        """Read what starts here, and return the place after it."""
        tokens, token = self.tokens, self.tokens.all[place]
        mark, after = tokens.mark(place)
        if mark == "$" == tokens.at(after):
            mark, after = "$$", after + 1
        if opens_display(mark):
            return self._display(place, mark, after)
        if mark in ("$", r"\(", r"\begin{math}"):
            return self._inline(token, after, closing_of(mark))
        if mark == r"\ensuremath" and tokens.at(after) == "{":
            return self._inline(token, after + 1, "}")
        if closes_display(mark):
            self._end_prose(f"The display that {mark} closes is never opened.", token)
        elif mark.startswith(DIRECTIVE):
            self._end_prose()
            self._directive(token)
        elif mark.startswith(r"\begin{"):
            return self._begin(token, environment_of(mark), after)
        elif mark.startswith(r"\end{"):
            self._end(environment_of(mark))
        elif (end := self._structure(token, after)) is not None:
            return end
        else:
            if mark in _USUAL_OPENINGS:
                self._end_prose()
            text, after = word_at(tokens, place)
            self.words.append(text)
            self.prose.append(token)
        return after

    def _structure(self, token: Token, after: int) -> int | None:
        """Carry out a command that shapes the document. None if this is no such command."""
        tokens, outline, name = self.tokens, self.outline, token.text[1:]
        if name in (*LEVELS, "title"):
            self._end_paragraph()
            is_starred = tokens.at(after) == "*"
            title, after = tokens.argument(tokens.argument(after + is_starred, "[")[1])
            if name == "title":
                self.document.title = title_text(title)
            else:
                outline.start_section(name, title_text(title), token, is_numbered=not is_starred)
        elif name in ("par", "item", "paragraph", "proof"):
            self._end_paragraph()
            if name in ("item", "paragraph"):
                self.items[outline.block or outline.section] = self.paragraph
            elif name == "proof":
                outline.start_paragraph("Proof.", token)
        elif name == "label":
            label, after = tokens.argument(tokens.argument(after, "[")[1])
            outline.label(joined(label))
        elif name in ("setcounter", "numberwithin", "counterwithin"):
            counter, after = tokens.argument(after)
            value, after = tokens.argument(after)
            (outline.set_counter if name == "setcounter" else outline.number_within)(joined(counter), joined(value))
        elif name == "appendix":
            outline.start_appendix()
        elif token.text in _PROOF_ENDS:
            self._end_paragraph()
            outline.end_informal()
        elif token.text in outline.restatable:
            outline.state(outline.restatable[token.text])
            after += tokens.at(after) == "*"
        else:
            return None
        return after

    def _begin(self, token: Token, name: str, after: int) -> int:
        tokens = self.tokens
        if name == "document":
            self.words, self.prose = [], []
            self.passages[:] = [passage for passage in self.passages if _outlasts_preamble(passage)]
            return after
        kind = self.outline.kind_of(name)
        if kind or name in _WORDLESS or name == "restatable":
            self._end_paragraph()
        elif name.startswith(("eq", "align")):
            self._end_prose()
            self.prose += token.saying(r"\be")
        self.wordless += name in _WORDLESS
        title, after = tokens.argument(after, "[")
        if name == "restatable":
            inner, after = tokens.argument(after)
            command, after = tokens.argument(after)
            block = self.outline.begin(joined(inner), title_text(title), token, closed_by=name)
            self.outline.restatable["\\" + joined(command)] = block
        elif kind:
            self.outline.begin(name, "" if kind in FLOATS else title_text(title), token)
        for _ in range(_ARGUMENTS.get(name, 0)):
            after = tokens.argument(after)[1]
        return after

    def _end(self, name: str) -> None:
        if self.outline.kind_of(name) or name in _WORDLESS or name == "restatable":
            self._end_paragraph()
            self.outline.end(name)
            self.wordless = max(0, self.wordless - (name in _WORDLESS))
        elif name.startswith(_LISTS):
            self._end_paragraph()
            self.items.pop(self.outline.block or self.outline.section, None)

    def _end_paragraph(self) -> None:
        self._end_prose()
        self.paragraph += 1

    def _end_prose(self, problem: str = "", closing: Token | None = None) -> None:
        """Mathematics among the words means that a display was opened by a command whose definition is missing."""
        text, prose = tidy("".join(self.words)), self.prose
        self.words, self.prose = [], []
        signs = [token for token in prose if token.text in _RELATIONS]
        is_text = not self.wordless and getattr(self.outline.block, "kind", "") not in FLOATS
        if not problem and is_text and signs and any(token.text in _ONLY_IN_MATH for token in prose):
            problem = "This mathematics stands in no known display. Define the command or environment that opens it."
        if problem:
            self._stray_mathematics(prose, signs[0] if signs else closing or prose[0], problem)
        elif text and not self.wordless:
            first = next((token for token in prose if token.text != " "), prose[0])
            starts_paragraph = not self.passages or self.passages[-1].paragraph != self.paragraph
            if starts_paragraph:
                self.outline.start_paragraph(text, first)
            if text.strip() or not starts_paragraph:
                self.passages.append(Prose(**self._at(first), text=text))

    def _stray_mathematics(self, prose: list[Token], first: Token, problem: str) -> None:
        line = (token for token in prose if (token.file, token.line) == (first.file, first.line))
        shown = tuple(token for token in line if token.text[0] != "%" and token.text not in _USUAL_OPENINGS)
        self.passages.append(
            Display(**self._at(first), tokens=shown, problem=problem, environment="equation", last_line=first.line)
        )

    def _directive(self, token: Token) -> None:
        keyword, _, text = token.text.removeprefix(DIRECTIVE).partition(" ")
        directive = Directive(**self._at(token), keyword=keyword.rstrip(":"), text=text, has_colon=":" in keyword)
        place = len(self.passages)
        for index in reversed(range(place)):
            passage = self.passages[index]
            last_line = passage.last_line if isinstance(passage, Display) else passage.line
            if isinstance(passage, Directive) or (passage.file, last_line) != (token.file, token.line):
                break
            if isinstance(passage, Display):
                place = index
        self.passages.insert(place, directive)

    def _content(self, tokens: list[Token]) -> tuple[tuple[Token, ...], str]:
        """A formula's own tokens, and its problem if it has one. Directives in it are passed on."""
        kept: list[Token] = []
        problem, depth, unwrapped = "", 0, []
        for place, token in enumerate(tokens):
            text = token.text
            depth += text == "{"
            if text.startswith(DIRECTIVE):
                self._directive(token)
            elif text.startswith(PROBLEM):
                problem = problem or text.removeprefix(PROBLEM)
            elif text == "{" and place and tokens[place - 1].text == r"\ensuremath":
                unwrapped.append(depth)
            elif text == "}" and unwrapped[-1:] == [depth]:
                unwrapped.pop()
            elif text not in _NO_MEANING:
                kept.append(token._replace(text=" ") if text == r"\par" else token)
            depth -= text == "}"
        solid = [place for place, token in enumerate(kept) if token.text != " "]
        return tuple(kept[solid[0] : solid[-1] + 1] if solid else ()), problem

    def _inline(self, token: Token, start: int, closing: str) -> int:
        extent = self.tokens.inline(start, closing)
        if not extent.is_closed:
            if not self.wordless and closing != "}":
                message = "The formula that starts here is never closed, so it is read as text."
                self.document.warnings.append(Notice(token.file, token.line, message))
            return extent.after
        self._end_prose()
        content, problem = self._content(self.tokens.all[start : extent.end])
        if content and not self.wordless:
            self.passages.append(Inline(**self._at(token), tokens=content, problem=problem))
        return extent.after

    def _display(self, place: int, opening: str, start: int) -> int:
        self._end_prose()
        token, closing = self.tokens.all[place], closing_of(opening)
        extent = self.tokens.display(start, closing)
        if environment_of(opening) in INNER_DISPLAYS:
            opening, inside = r"\[", self.tokens.all[place : extent.after]
        else:
            inside = self.tokens.all[start : extent.end]
        environment, inside = _unwrapped(opening, inside)
        content, problem = self._content(inside)
        if not extent.is_closed:
            problem = f"The display is never closed. Add {closing}."
        if content or problem:
            last = self.tokens.all[extent.after - 1]
            self.passages.append(
                Display(
                    **self._at(token),
                    tokens=content,
                    problem=problem,
                    environment=environment,
                    last_line=last.line if last.file == token.file else token.line,
                    labels=tuple(re.findall(r"\\label *\{([^{}]*)\}", spell(content))),
                )
            )
        return extent.after


def _outlasts_preamble(passage: Passage) -> bool:
    return isinstance(passage, Directive) or isinstance(passage, Display) and not passage.problem


def _unwrapped(opening: str, inside: list[Token]) -> tuple[str, list[Token]]:
    """The kind of a display, and its content without the environment's own arguments."""
    if opening == PLAIN_START:
        return "plain", inside
    tokens, name, start = Tokens(inside), environment_of(opening).removesuffix("*"), 0
    marks = [(place, *tokens.mark(place)) for place, text in enumerate(tokens.texts) if text in (r"\begin", r"\end")]
    if len(inner := [mark for mark in marks if is_display(environment_of(mark[1]))]) == 2:
        (first, mark, after), (last, _, end) = inner
        name, content = _unwrapped(mark, inside[after:last])
        return name, inside[:first] + content + inside[end:]
    if name in ("IEEEeqnarray", "dmath", "dseries", "darray", "empheq"):
        start = tokens.argument(0, "[")[1]
    if name in _COLUMNS_FIRST:
        argument, end = tokens.argument(start)
        start = end if argument else start + tokens.at(start).isdigit()
    elif name == "empheq":
        argument, start = tokens.argument(start)
        name = joined(argument).partition("=")[0].removesuffix("*")
    elif name.endswith("numcases") and inside:
        left, start = tokens.argument(0)
        cases = ("{", *"cases", "}")
        return "equation", [
            *left,
            *inside[0].saying(r"\begin", *cases),
            *inside[start:],
            *inside[-1].saying(r"\end", *cases),
        ]
    return "equation" if name in ("", "displaymath") else name, inside[start:]
