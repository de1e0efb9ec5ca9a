"""What sentences say about notation: the base of `log`, and which letters are random, matrices or not built in."""

import re
from collections.abc import Sequence

from theorycheck.documents.context.sentences import Sentence
from theorycheck.documents.notation.symbols import Symbols, is_argument_list
from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import Items, spell, split, stem_of

_BASES = {"log2": r"2|two|binary", "log10": r"10|ten|decimal", "ln": r"e|natural"}
_INTRODUCED = re.compile(r"\s*(?:be|denotes?|is (?:the|an?)|stands? for|for the)\b")
_SHADOWS = re.compile(
    r"(?i)\b(?:edge|element|event|distribution|policy|permutation|vector|path|measure|ordering)s?\s*$"
)
_COMPLEX = re.compile(r"imaginary|complex (?:num|pla|ana)|characteristic func|\\pi i\b")
_BUILT_IN = ("e", "pi", "H", "Gamma")


def survey(sentences: Sequence[Sentence], symbols: Symbols) -> None:
    """Take in what holds for the whole document, wherever it is said."""
    texts = [" ".join(x if isinstance(x, str) else x.text[:40] for x in sentence.parts) for sentence in sentences]
    for text in texts:
        symbols.has_euler_gamma |= "\\gamma" in text and bool(re.search("Euler|Mascheroni", text))
        if not symbols.log_base and re.search(r"\\log\b(?!_)|(?i:\b(?:all|the|our) log(?:arithm)?s)", text):
            symbols.log_base = _base_in(text)
    whole = " ".join(texts)
    has_words = any(re.search("[a-z]{2}", sentence.words) for sentence in sentences)
    symbols.has_complex_numbers = bool(_COMPLEX.search(whole))
    symbols.has_harmonic_numbers = "armonic" in whole or not has_words
    if not symbols.has_harmonic_numbers or "ntropy" in whole:
        symbols.variables.add("H")  # This is about H(x). What H_n means is left open until an identity shows it.
    if has_words and not re.search("Riemann|[Zz]eta[- ]function", whole):
        symbols.variables.add("zeta")


def _base_in(text: str) -> str:
    """The base that is named soonest after `\\log`, as a sentence may go on to speak of `\\ln`."""
    start = max(0, text.find("\\log"))
    found = [
        (match.start() < start, abs(match.start() - start), function)
        for function, base in _BASES.items()
        for match in re.finditer(
            rf"\bbase[- ]*(?:of |is )?\s*(?:{base})\b|\b(?:{base})\s+log|logarithms? (?:\w+ )*(?:are|is) (?:{base})\b",
            text,
        )
    ]
    if re.search(r"\\log\b[^.]{0,30}(?:denote|mean|for|=|is)[^.]{0,10}\\log ?_\{?2", text):
        return "log2"
    return min(found)[2] if found else ""


def declare(items: Items, before: str, after: str, sentence: str, symbols: Symbols) -> None:
    """Take in what the words around one formula say of the name that it starts with."""
    head = split(items, "=", ":=", "\\in", ":")[0]
    if not (stems := _stems(head)):
        return
    is_introduced = bool(_INTRODUCED.match(after)) and head == items
    nearby = f"{' '.join(before.split()[-2:])} {' '.join(after.split()[:5]) if is_introduced else ''}".lower()
    if "random variable" in nearby:
        symbols.random.update(stems)
    is_listed = stems[0].isupper() and head == items and re.match(r"\s*(?:be|are|is an?|and|,)", after)
    if re.search(r"\bmatri(?:x|ces)\b", sentence if is_listed else nearby) and len(split(head, ",")[0]) == 1:
        symbols.objects.update(stems)
    _declare_functions(stems, head, items, before, symbols)
    if is_introduced or _SHADOWS.search(before) or any(item.text == "\\in" for item in items):
        _take_over(stems[0], head, sentence, symbols)
    if is_introduced or any(item.is_sign(signs.DEFINING) for item in items[len(head) :][:1]):
        _declare_superscript(stems[0], head, symbols)


def _stems(head: Items) -> list[str]:
    """The names in a list. There are none if it starts with a calculation."""
    if any(item.kind not in ("^", "_", "group") for item in split(head, ",")[0][1:]):
        return []
    return [stem_of(part[0]) for part in split(head, ",") if part and stem_of(part[0])]


def _declare_functions(stems: list[str], head: Items, items: Items, before: str, symbols: Symbols) -> None:
    if head != items and len(head) == 2 and head[1].text == "( )" and is_argument_list(head[1].items):
        symbols.functions.update({stems[0]} & {"e"})
    if len(head) == 1 and len(items) > 1 and items[1].text == ":" or re.search(r"\bfunctions?\s*$", before):
        symbols.functions.update(stems if len(head) == 1 or head[1].kind == "group" else ())


def _declare_superscript(stem: str, head: Items, symbols: Symbols) -> None:
    """Nobody introduces a power, so in "let x^t be ..." the t is an index."""
    above = [spell(item.items) for item in head if item.kind == "^"]
    if above and len(above[0]) == 1 and above[0].isalpha():
        symbols.indexed_above.update({stem} - {"e", "n"})


def _take_over(stem: str, head: Items, sentence: str, symbols: Symbols) -> None:
    """The text gives a built-in name a meaning of its own. A function e(G) leaves a bare e alone."""
    if re.search(r"(?i)euler|harmonic|base|gamma function|circle", sentence):
        return
    following = head[1].kind if head[1:] else ""
    if stem == "e" and following == "group":
        symbols.functions.add(stem)
    elif stem in _BUILT_IN:
        symbols.variables.add("H_" if (stem, following) == ("H", "_") else stem)
