"""The decisions that need context: which words are functions, which brackets pair up, and what is ambiguous."""

import re
from collections.abc import Mapping
from dataclasses import replace

from theorycheck.errors import quoted
from theorycheck.formulas.scanner import FormulaError, Token
from theorycheck.formulas.signs import GREEK
from theorycheck.formulas.tree import CONSTANTS, FUNCTIONS, MAX_DEPTH, ORDERS, Definition, is_quoted

_OPERAND_ENDS = ("NUMBER", "WORD", "NAME", "PRIME", "CLOSE", "BANG")
_OPERAND_STARTS = ("NUMBER", "NAME", "CONSTANT", "OPEN", "FUNCTION", "SEQUENCE", "PAIR", "ROOT")
_SHOWN = {"PLUS": "+", "MINUS": "-", "OVER": "/", "SUB": "_", "COMMA": ",", "POWER": "^", "TIMES": "*", "GIVEN": "|"}
_OPAQUE = ("E", "P", "Pr", "Var")
_USUALLY_FUNCTIONS = {"f", "g", "h", "F", "G", "T", "W", "Gamma", "Phi", "psi"}


def is_short(name: str) -> bool:
    """Whether a name cannot be a word or a product: it is quoted, or one letter with or without a subscript."""
    if is_quoted(name):
        return True
    stem = re.split(r"[_0-9']", name)[0]
    return len(stem) == 1 or stem in GREEK


class Classifier:
    """Turns scanned tokens into the grammar's terminals."""

    def __init__(self, text: str, tokens: list[Token], latex: bool, definitions: Mapping[str, Definition]) -> None:
        self.text, self.latex, self.definitions = text, latex, definitions
        self.tokens = self._paired(tokens)
        self.out: list[Token] = []
        self.open_integrals = 0

    def terminals(self) -> list[Token]:
        place = 0
        while place < len(self.tokens):
            place = self._step(place)
        self._refuse_ambiguity()
        return self.out

    def _fail(self, reason: str, token: Token) -> FormulaError:
        return FormulaError(reason, self.text, token.start)

    def _paired(self, tokens: list[Token]) -> list[Token]:
        """Check the brackets, and decide for each | whether it opens or closes."""
        out: list[Token] = []
        stack: list[Token] = []
        for token in tokens:
            if token.kind == "BAR":
                closes = stack and stack[-1].value == "|" and out[-1].kind in _OPERAND_ENDS
                if not closes:
                    out.append(replace(token, kind="FUNCTION", value="abs"))
                token = replace(token, kind="CLOSE" if closes else "OPEN", value="|")
            if token.kind == "OPEN":
                stack.append(token)
                if len(stack) > MAX_DEPTH:
                    raise self._fail(f"Brackets nest more than {MAX_DEPTH} deep. Split the formula.", token)
            elif token.kind == "CLOSE" and (not stack or stack.pop().value != token.value):
                raise self._fail("This bracket closes nothing of its kind. Check the brackets before it.", token)
            out.append(token)
        if stack:
            raise self._fail("This bracket is never closed. Add its partner.", stack[-1])
        return out

    def _kind(self, place: int) -> str:
        return self.tokens[place].kind if 0 <= place < len(self.tokens) else ""

    def _step(self, place: int) -> int:
        token, last = self.tokens[place], self.out[-1].kind if self.out else ""
        if token.kind == "WORD":
            return self._word(place)
        if token.kind == "MEMBER":
            is_order = self._kind(place + 1) == "WORD" and self.tokens[place + 1].value in ORDERS
            if not is_order:
                raise self._fail("In a statement, 'in' is read only before O() and its kin. Use inequalities.", token)
            token = replace(token, kind="RELATION", value="=")
        if token.kind == "PRIME":
            raise self._fail("A prime is read only as part of a name, as in x'. Write the derivative out.", token)
        if token.kind == "DOTS":
            if last != "NUMBER" or "." not in self.out[-1].value:
                raise self._fail("Cannot tell what the dots stand for. Write a sum or a product.", token)
            if len(self.out) > 1 and self.out[-2].value == "=":
                self.out[-2] = replace(self.out[-2], value="~=")
            return place + 1
        if token.kind == "NUMBER" and token.value.isdigit() and last == "PAIR" and len(token.value) == 2:
            self.out.extend(replace(token, value=digit) for digit in token.value)
            return place + 1
        if token.kind == "ROOT" and not (self._kind(place + 1) == "OPEN" and self.tokens[place + 1].value == "["):
            token = replace(token, kind="SQRT")
        self.open_integrals += token.kind == "INTEGRAL"
        self.out.append(token)
        return place + 1

    def _word(self, place: int) -> int:
        token = self.tokens[place]
        word, end = token.value, place + 1
        if word == "d" and self.open_integrals and self._kind(end) == "WORD":
            self.open_integrals -= 1
            kind = "DIFFERENTIAL"
        elif word in ("sum", "prod") and self._kind(end) == "SUB":
            kind = "SERIES"
        elif self._kind(end) == "PRIME":
            kind, word, end = self._name(place)
        elif word == "mod" and self._kind(place - 1) in _OPERAND_ENDS and not self._has_two_arguments(end):
            kind = "MOD"
        elif (
            word in self.definitions
            and self.definitions[word].parameters
            or word == "H"
            and word not in self.definitions
        ):
            kind = "SEQUENCE" if self._kind(end) == "SUB" else "FUNCTION"
        elif word in FUNCTIONS and word not in self.definitions and self._is_called(word, end):
            kind = "FUNCTION"
        else:
            kind, word, end = self._name(place)
        self.out.append(Token(kind, word, token.start, self.tokens[end - 1].end))
        return end

    def _is_called(self, word: str, after: int) -> bool:
        """omega and zeta are variables too."""
        if word == "zeta" and self._stands_alone(word):
            return False
        return word not in ("omega", "zeta") or self._kind(after) == "OPEN"

    def _stands_alone(self, word: str) -> bool:
        """Whether the word occurs somewhere with no bracket after it."""
        places = (place for place, token in enumerate(self.tokens) if token.kind == "WORD" and token.value == word)
        return any(self._kind(place + 1) != "OPEN" for place in places)

    def _has_two_arguments(self, place: int) -> bool:
        if self._kind(place) != "OPEN":
            return False
        end, place = _after_group(self.tokens, place) - 1, place + 1
        while place < end and self._kind(place) != "COMMA":
            place = _after_group(self.tokens, place)
        return place < end

    def _name(self, place: int) -> tuple[str, str, int]:
        """A variable with its subscript. E(T) and P(A) are names too, because nothing is known about them."""
        word, end = self.tokens[place].value, place + 1
        primes = ""
        if self._kind(end) == "PRIME":
            primes, end = self.tokens[end].value, end + 1
        if self._kind(end) == "SUB" and self._kind(end + 1) in ("WORD", "NUMBER", "OPEN"):
            stop = _after_group(self.tokens, end + 1)
            subscript = self._spelling(end + 1, stop)
            word, end = f"{word}_{subscript if _is_one_token(subscript) else '{' + subscript + '}'}", stop
        if self._kind(end) == "PRIME":
            primes, end = primes + self.tokens[end].value, end + 1
        word += primes
        is_called = self._kind(end) == "OPEN" and self.tokens[end].value in "(["
        if word in self.definitions:
            return "FUNCTION" if self.definitions[word].parameters else "NAME", word, end
        if word in _OPAQUE and is_called:
            stop = _after_group(self.tokens, end)
            return "NAME", f"{word}({self._spelling(end + 1, stop - 1)})", stop
        if word in (*CONSTANTS, "infinity"):
            return "CONSTANT", word, end
        if is_called and self._is_function(word, place, end):
            reason = f"Unknown function {quoted(word)}. Define it with ':=', or write '*' for a product."
            raise self._fail(reason, self.tokens[place])
        return "NAME", word, end

    def _is_function(self, word: str, place: int, bracket: int) -> bool:
        inside = self.tokens[bracket + 1 : _after_group(self.tokens, bracket) - 1]
        touches = self.tokens[bracket - 1].end == self.tokens[bracket].start or self.latex
        if self._kind(place - 1) in ("POWER", "SUB") or self._stands_alone(word):
            return False
        has_list = len(inside) > 1 and inside[1].kind == "COMMA"
        return has_list or not is_short(word) or touches and (len(inside) == 1 or word in _USUALLY_FUNCTIONS)

    def _spelling(self, start: int, stop: int) -> str:
        """Tokens as one word, so that p_{1} and p_1 are the same name."""
        tokens = self.tokens[start:stop]
        return "".join(_SHOWN.get(t.kind, t.value) for t in tokens if t.kind not in ("OPEN", "CLOSE"))

    def _refuse_ambiguity(self) -> None:
        """1/2n and ln 2n each have two common readings, and so has 10 000."""
        out = self.out
        for place, token in enumerate(out[:-2]):
            first, second = out[place + 1], out[place + 2]
            if token.kind in ("OVER", "FUNCTION") and first.kind in ("NUMBER", "NAME", "CONSTANT"):
                if first.end != second.start or second.kind not in _OPERAND_STARTS:
                    continue
                if token.kind == "OVER":
                    raise self._fail("This has two readings. Write a/(b c) or (a/b) c.", token)
                if second.kind in ("NAME", "CONSTANT"):
                    raise self._fail("This has two readings. Put the function's argument in brackets.", first)
            is_braced_term = first.kind == "OPEN" and first.value == "{" and second.kind in ("PLUS", "MINUS")
            if is_braced_term and token.kind in ("NUMBER", "NAME", "CLOSE") and not _is_first_argument(out, place):
                raise self._fail("Braces do not show in print, so this has two readings. Remove them.", first)
        self._refuse_open_remainders()
        kinds = ["", *(token.kind for token in out), ""]
        for token, before, one, other, after in zip(out[1:], kinds, kinds[1:], kinds[2:], kinds[3:], strict=False):
            if one == other == "NUMBER" and before not in ("PAIR", "POWER", "SUB", "SQRT") and after != "POWER":
                raise self._fail("Two numbers in a row. Join them, or put '*' between them.", token)

    def _refuse_open_remainders(self) -> None:
        """Programmers read a + b mod 3 as a + (b mod 3), and many mathematicians as (a + b) mod 3."""
        for place, token in enumerate(self.out):
            if token.kind != "MOD":
                continue
            depth = 0
            for before in reversed(self.out[:place]):
                depth += (before.kind == "CLOSE") - (before.kind == "OPEN")
                if depth < 0 or depth == 0 and before.kind in ("RELATION", "COMMA", "IF", "AND", "OR"):
                    break
                if depth == 0 and before.kind in ("PLUS", "MINUS"):
                    raise self._fail("This has two readings. Write (a + b) mod m or a + (b mod m).", token)
            is_bare = place + 1 < len(self.out) and self.out[place + 1].kind in ("NUMBER", "NAME", "CONSTANT", "OPEN")
            after = _after_group(self.out, place + 1) if is_bare else len(self.out)
            if after < len(self.out) and self.out[after].kind in _OPERAND_STARTS:
                raise self._fail("This has two readings. Put what follows mod in brackets.", token)


def _is_one_token(subscript: str) -> bool:
    """Other subscripts keep their braces, since x_{i+1} must not be printed as x_i+1."""
    return re.fullmatch(r"[0-9]+|[A-Za-z]+[0-9]*", subscript) is not None


def _is_first_argument(tokens: list[Token], end: int) -> bool:
    """Whether what ends here is a numerator, the degree of a root or a subscript, so that a brace may follow."""
    depth = 0
    for place in range(end, 0, -1):
        depth += (tokens[place].kind == "CLOSE") - (tokens[place].kind == "OPEN")
        if depth == 0:
            return tokens[place - 1].kind in ("PAIR", "ROOT", "SUB")
    return False


def _after_group(tokens: list[Token], place: int) -> int:
    """The place after one token, or after a whole bracket if one opens here."""
    depth = 0
    while True:
        depth += (tokens[place].kind == "OPEN") - (tokens[place].kind == "CLOSE")
        place += 1
        if depth == 0:
            return place
