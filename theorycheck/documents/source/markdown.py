"""Markdown, MyST, Quarto and R Markdown, rewritten as LaTeX in which everything stays on its line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from theorycheck.documents.source.lexer import COMMENT_MARK
from theorycheck.documents.source.vocabulary import DISPLAYS, INNER_DISPLAYS, block_kind

_FENCE = re.compile(r"[\s>]*(?:[-*+] +|\d+[.)] +)?(`{3,}|~{3,}|:{3,}) *(?:\{([^{}`]*)\}|([\w+-]*))([^`]*)")
_OPTION = re.compile(r"\s*:([\w-]+):(.*)")
_CODE_DIRECTIVE = re.compile(
    r"code.*|sourcecode|literalinclude|raw|mermaid|eval-rst|tikz|(?:r|python|julia|ojs|bash|sh|sql|stan|dot)\b.*|=.*"
)
_CHILD = re.compile(r"""\bchild *= *["']([^"']+)""")
_FRONT_MATTER = re.compile(r"\n*--- *\n(?=(?:#.*\n|\n)*[\w-]+:)(?:.*\n)*?(?:---|\.\.\.) *$", re.MULTILINE)
_HOLDS_INDENTED_TEXT = re.compile(r" {0,3}(?:[-*+]\s|\d+[.)]\s|!!!|\?\?\?|<|:|\[\^|\\|\$\$)")
_QUOTE_MARKS = re.compile(r"^(?: {0,3}> ?)+")

_IN_PARAGRAPH = r"(?:[^$\\\n]|\\.|\n(?![ \t]*\n))"
_ENVIRONMENTS = "|".join(DISPLAYS | INNER_DISPLAYS)
_PIECE = re.compile(
    r"<!--(?P<comment>[\s\S]*?)(?:-->|\Z)|^[ \t]*%(?P<remark>.*)"
    r"|\{math\}`(?P<role>[^`]+)`|\$`(?P<ticked>[^`]+)`\$|\{(?:prf:ref|ref|eq|numref)\}`(?P<reference>[\w:.-]+)`"
    r"|(?P<code>(?<!`)(?P<ticks>`+)(?!`)(?:.|\n(?![ \t]*\n)){1,2000}?(?<!`)(?P=ticks)(?!`)"
    r"|<pre\b(?:(?!<pre)[\s\S])*?</pre>)"
    r"|\{\{< *include +(?P<include>[^<>\n]{1,200}?) *>\}\}|(?P<attributes>\{#[\w:.-]+[^{}\n]{0,200}\})"
    r"|(?P<dollars>\$\$)"
    rf"|(?P<environment>\\begin\{{(?:{_ENVIRONMENTS})\*?\}})"
    r"|(?P<bracket>\\?\\\[)|\\?\\\((?P<round>(?:(?!\\\().)+?)\\?\\\)"
    rf"|\$(?P<inline>(?!\s){_IN_PARAGRAPH}{{1,2000}}(?<!\s)| {_IN_PARAGRAPH}{{1,2000}} )\$(?![0-9])"
    r"|^(?P<definition> *\\(?:(?:re)?newcommand|providecommand|def|let|DeclareMathOperator|input|usepackage)\b.*)"
    r"|^(?P<heading>#{1,6} .*)|(?P<item>^ *(?:[-*+]|\d+[.)]) +)|\\?(?P<special>[\\{}$%#&^~_])|(?P<emphasis>\*+)",
    re.MULTILINE,
)
_RELATION_OR_BREAK = r"[=<>≤≥≈≠\n]|\\(?:[lg][et]|ne|approx|in\b|sim|equiv)"
_HEADINGS = ("section", "subsection", "subsubsection")
_LITERALS = {"\\": " ", "^": " ", "~": " ", "_": ""}
_MAX_DISPLAY = 20_000
"""Characters searched for the end of a display."""


def front_matter_of(text: str) -> str:
    """The YAML header, without the line that ends it."""
    found = _FRONT_MATTER.match(text)
    return found[0].rpartition("\n")[0] if found else ""


@dataclass
class _Fence:
    marks: str
    kind: str
    """Either "math", "code", or "text" for a directive that holds more Markdown."""
    ending: str = ""


@dataclass
class _Text:
    """What the lines of running text so far have left open."""

    in_display: bool = False
    in_comment: bool = False
    holds_indented_text: bool = False

    def take(self, line: str) -> None:
        self.in_display = bool(line.strip()) and self.in_display != (line.count("$$") % 2 == 1)
        self.in_comment = line.rfind("<!--") > line.rfind("-->") or self.in_comment and "-->" not in line
        if line[:1].strip():
            self.holds_indented_text = bool(_HOLDS_INDENTED_TEXT.match(line))

    def is_code(self, line: str) -> bool:
        return line.startswith(("    ", "\t")) and not (self.holds_indented_text or self.in_display)


def markdown_as_latex(text: str) -> str:
    done: list[str] = []
    prose: list[str] = []
    for line, is_latex in _blocks(text):
        if is_latex:
            done += [_prose("\n".join(prose)), line] if prose else [line]
            prose = []
        else:
            prose.append(line)
    return "\n".join([*done, _prose("\n".join(prose))])


def _blocks(markdown: str) -> Iterator[tuple[str, bool]]:
    """Each line, and whether it is LaTeX already. Code becomes blank lines."""
    fences: list[_Fence] = []
    header = front_matter_of(markdown)
    start = header.count("\n") + 2 if header else 0
    yield from [("", False)] * start
    text, code_can_start = _Text(), True
    takes_options = is_quoted = False
    for line in markdown.split("\n")[start:]:
        inside = fences[-1].kind if fences else "text"
        if inside == "text" and not text.in_display:
            is_quoted = bool(_QUOTE_MARKS.match(line))
        line = _QUOTE_MARKS.sub("", line) if is_quoted else line
        fence = None if text.in_comment else _FENCE.fullmatch(line)
        if _closes(fence, fences):
            yield fences.pop().ending, True
        elif inside == "code":
            yield "", False
        elif takes_options and (option := _OPTION.fullmatch(line)):
            yield rf"\label{{{_name(option[2])}}}" if option[1] in ("label", "name") else "%", True
            continue
        elif inside == "math":
            yield line, True
        elif fence:
            opening, opened = _open(fence)
            fences.append(opened)
            yield opening, True
        elif code_can_start and not fences and text.is_code(line):
            yield "", False
            continue
        else:
            text.take(line)
            yield line, False
        takes_options, code_can_start = bool(fence), not line.strip()


def _closes(fence: re.Match[str] | None, fences: list[_Fence]) -> bool:
    if not fence or not fences:
        return False
    return fence[1].startswith(fences[-1].marks) and not "".join(fence.groups("")[1:]).strip()


def _name(text: str) -> str:
    return re.sub(r"[\\{}%$]", "", text).strip()


def _open(fence: re.Match[str]) -> tuple[str, _Fence]:
    marks, directive, language, rest = fence.groups("")
    if "math" in (directive, language):
        return rf"\[{rest}", _Fence(marks, "math", r"\]")
    if directive in ("=latex", "=tex"):
        return "", _Fence(marks, "math")
    if (child := _CHILD.search(directive)) or directive == "include":
        return rf"\input{{{_name(child[1] if child else rest)}}}", _Fence(marks, "code")
    if marks[0] != ":" and directive[:1] in ("", ".") or _CODE_DIRECTIVE.fullmatch(directive):
        return "", _Fence(marks, "code")
    first_word = re.sub(r"^(?:prf:|[.#])|[ ,].*|(?<=#...)-.*", "", _name(directive or language))
    if kind := block_kind(first_word):
        return rf"\begin{{{kind}}}[{{{_prose(rest)}}}]", _Fence(marks, "text", rf"\end{{{kind}}}")
    return "", _Fence(marks, "text")


def _prose(text: str) -> str:
    parts: list[str] = []
    position = 0
    while match := _PIECE.search(text, position):
        latex, end = _piece(match)
        parts += [text[position : match.start()], latex]
        position = end
    return "".join([*parts, text[position:]])


def _piece(match: re.Match[str]) -> tuple[str, int]:
    """The LaTeX for what starts here, and where that ends."""
    kind, end = match.lastgroup or "", match.end()
    content, breaks = match[kind], "%\n" * match[0].count("\n")
    if kind in ("dollars", "environment", "bracket"):
        return _display(match)
    if kind in ("comment", "remark"):
        words = " ".join(content.lstrip("%").replace("\n", ", ").split()).strip(", ")
        words = re.sub(r"(?<=[:,]) ?,", "", words)
        return f"{COMMENT_MARK}{words}{COMMENT_MARK}{breaks}", end
    if kind in ("role", "ticked", "round", "inline"):
        return rf"\({_without_comments(_unescaped(content))}\)", end
    if kind == "heading":
        level = min(content.index(" "), len(_HEADINGS))
        return rf"\{_HEADINGS[level - 1]}*{{{_prose(content.strip('# '))}}}", end
    latex = {
        "reference": rf"\ref{{{content}}}",
        "include": rf"\input{{{_name(content)}}}",
        "definition": content,
        "item": r"\item ",
        "special": _LITERALS.get(content, "\\" + content),
        "code": r"\relax " + breaks,
    }
    return latex.get(kind, ""), end


def _without_comments(latex: str) -> str:
    return re.sub(r"(?<!\\)%", r"\\%", latex)


def _display(match: re.Match[str]) -> tuple[str, int]:
    """One that is never closed is left so, for the next stage to report."""
    opening, text, start = match[0], match.string, match.end()
    closing = opening.replace("[", "]").replace("begin", "end")
    end = text.find(closing, start, start + _MAX_DISPLAY)
    content = text[start:end]
    if match.lastgroup == "bracket" and (end < 0 or not re.search(r"[=<>≤≥\\]", content)):
        return "[", start
    if end < 0 or opening == "$$" and _is_left_open(content, text[end : end + _MAX_DISPLAY]):
        return r"\[" if opening == "$$" else opening, start
    if opening == "$$" and not re.search(_RELATION_OR_BREAK, content) and _is_within_a_line(match, end + len(closing)):
        return rf"\({_without_comments(content)}\)", end + len(closing)
    content = re.sub(r"\(\\#(eq:[\w/-]+)\)", r"\\label{\1}", content)  # bookdown's
    head, newline, last = _unescaped(content).rpartition("\n")
    content = head + newline + _without_comments(last)
    return (opening + content + closing if match.lastgroup == "environment" else rf"\[{content}\]"), end + len(closing)


def _is_within_a_line(opening: re.Match[str], end: int) -> bool:
    """Some sites write inline mathematics with `$$` too."""
    before, after = opening.string[max(0, opening.start() - 2) : opening.start()], opening.string[end : end + 2]
    around = before.rpartition("\n")[2] + after.partition("\n")[0]
    return any(map(str.isalpha, around))


def _unescaped(latex: str) -> str:
    """Some renderers need the backslash doubled before a brace, and in a line break."""
    if re.search(r"(?<!\\)\\\\\}", latex):
        latex = re.sub(r"(?<!\\)\\(\\[{}])", r"\1", latex)
    return latex.replace("\\" * 4, "\\" * 2)


def _is_left_open(content: str, rest: str) -> bool:
    """Whether the `$$` that seems to close a display, paragraphs later, is the start of the next one."""
    return bool(re.search(r"\n\s*\n", content)) and re.split(r"\n\s*\n", rest, maxsplit=1)[0].count("$$") % 2 == 0
