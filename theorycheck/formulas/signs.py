"""The spellings of each sign and name: plain text, LaTeX, and characters pasted from a document."""

_GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega
Gamma Delta Theta Lambda Phi Psi Omega"""
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΦΨΩ", strict=True))

ALIASES = {
    **{"log": "ln", "lg": "log2", "arctan": "atan", "harmonic": "H", "binom": "binomial", "choose": "binomial"},
    **{"ceiling": "ceil", "product": "prod", "eps": "epsilon", "varepsilon": "epsilon", "varphi": "phi"},
    **{"vartheta": "theta", "ell": "l", "infty": "infinity", "inf": "infinity", "oo": "infinity"},
}

# Each entry gives the tokens that a spelling stands for, as "KIND" or "KIND:value".
_SPELLINGS = {
    "PLUS": "+",
    "PLUSMINUS": r"± ∓ +- +/- \pm \mp",
    "MINUS": "- − – ‐ ‑",
    "TIMES": r"* · × ⋅ ∙ ∗ \cdot \times \ast",
    "OVER": r"/ ÷ ⁄ ∕ \div",
    "MOD": r"% \bmod \mod",
    "POWER": "^ **",
    "SUB": "_",
    "BANG": "!",
    "COMMA": ",",
    "RELATION:=": "= ==",
    "RELATION:!=": r"!= ≠ \ne \neq",
    "RELATION:<": r"< \lt",
    "RELATION:>": r"> \gt",
    "RELATION:<=": r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    "RELATION:>=": r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    "RELATION:~=": r"~= ≈ \approx",
    "RELATION:~": r"∼ \sim",
    "MEMBER": r"∈ \in",
    "AND": r"∧ \land \wedge",
    "OR": r"∨ \lor \vee",
    "OPEN:(": "(",
    "OPEN:[": r"[ \lbrack",
    "OPEN:{": "{",
    "OPEN:\\{": r"\{ \lbrace",
    "CLOSE:(": ")",
    "CLOSE:[": r"] \rbrack",
    "CLOSE:{": "}",
    "CLOSE:\\{": r"\} \rbrace",
    "FUNCTION:floor OPEN:floor": r"⌊ \lfloor",
    "CLOSE:floor": r"⌋ \rfloor",
    "FUNCTION:ceil OPEN:ceil": r"⌈ \lceil",
    "CLOSE:ceil": r"⌉ \rceil",
    "FUNCTION:abs OPEN:|": r"\lvert",
    "CLOSE:|": r"\rvert",
    "BAR": r"| \vert",
    "GIVEN": r"\mid",
    "PAIR:div": r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
    "PAIR:binomial": r"\binom \dbinom \tbinom",
    "INFIX:binomial": r"\choose",
    "INFIX:div": r"\over",
    "ROOT": r"√ \sqrt",
    "SERIES:sum": r"∑ Σ \sum",
    "SERIES:prod": r"∏ Π \prod",
    "INTEGRAL": r"∫ \int",
    "DOTS": r"... … \dots \ldots \cdots",
}
SIGNS = {spelling: tokens.split() for tokens, spellings in _SPELLINGS.items() for spelling in spellings.split()}

KEYWORDS = {"cases": "CASES", "piecewise": "CASES", "if": "IF", "otherwise": "ELSE", "else": "ELSE", "in": "MEMBER"}
KEYWORDS |= {"and": "AND", "or": "OR", "even": "PARITY", "odd": "PARITY"}

_PROSE = """all also always any are arbitrary assume because between both but constant each either enough eventually
every except exists false fixed for from given hence holds iff implies integer integers large let lim limit natural
negative neither nonnegative nor not only positive provided real since small some such sufficiently suppose than that
the then therefore thus true unless when whenever where while with without xor"""
PROSE = frozenset(_PROSE.split())
"""Words that are never a variable or a product."""

SHORT_PROSE = frozenset(("as", "at", "be", "by", "is", "of", "to"))
"""The same in plain text. In LaTeX, `at` may be a product."""

LETTERS = {
    **{letter: word for word, letter in GREEK.items()},
    **{"ϵ": "epsilon", "µ": "mu", "ϕ": "phi", "\u2126": "Omega", "ℓ": "l", "∞": "infinity", "𝒪": "O"},
}
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᵐ", "0123456789+-()nikm", strict=True))
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖₘ", "0123456789+-nijkm", strict=True))
FRACTIONS = {"½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4", "⅛": "1/8"}

LAYOUT = (
    "left|right|middle|[bB]igg?[lrm]?|mleft|mright|q?quad|nonumber|notag|displaystyle|textstyle|scriptstyle"
    "|limits|nolimits|allowbreak|thinspace|enspace|hfill|qedhere|xspace"
)
"""LaTeX commands that change only how a formula looks."""

HIDDEN = "label|tag|[hv]?phantom|[hv]space|color"
"""LaTeX commands that are dropped with their argument."""

FONTS = "mathrm|mathit|mathbf|mathsf|mathcal|mathbb|operatorname|text|textrm|textit|textsc|textup|mbox"
"""LaTeX commands whose argument is one word."""
