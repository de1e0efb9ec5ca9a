"""The names that LaTeX and its usual packages give to environments and commands."""

import re
from functools import cache

from theorycheck.formulas import signs
from theorycheck.formulas.signs import GREEK, commands, words

DISPLAYS = words(
    "equation displaymath align alignat xalignat xxalignat flalign gather multline eqnarray subeqnarray IEEEeqnarray"
    " dmath dseries darray empheq numcases subnumcases"
)
INNER_DISPLAYS = words("aligned alignedat split gathered multlined")
"""These belong inside a display, though MathJax takes them alone."""
VERBATIM = words("verbatim Verbatim BVerbatim LVerbatim spverbatim lstlisting minted comment filecontents CCSXML")

TEXT_BOXES = signs.TEXT | signs.INTERTEXT
STRUCTURE = commands(
    "begin end par input include usepackage documentclass chapter section subsection subsubsection paragraph appendix"
    " title maketitle item caption footnote label ref eqref cite citep citet qed left right tag nonumber notag text"
    " tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge"
    " ensuremath xspace color textcolor newtheorem newcommand renewcommand setcounter \\"
)
"""Authors redefine these for their looks alone, so a new definition is ignored."""
STANDARD = (
    commands("ln log lg exp min max sup inf lim sin cos tan det gcd Pr varepsilon ell infty mathrm mathbb operatorname")
    | commands(" ".join(GREEK))
    | {*signs.ARITHMETIC, *signs.MOD, *signs.COMPARISONS, *signs.MEMBER, *signs.SERIES, *signs.PAIRS, *signs.INFIXES}
    | commands("land lor wedge vee lbrack rbrack lbrace rbrace lfloor rfloor lceil rceil lvert rvert vert mid")
    | commands("sqrt int dots ldots cdots")
    | STRUCTURE
)
"""These exist already, as far as `\\providecommand` and `\\ifdefined` are concerned."""
_OF_TEX = commands(
    "arg atop buildrel mathpunct mathchoice kern mkern mskip hskip vskip vbox vcenter makebox fbox parbox rule llap"
    " rlap arraystretch arraycolsep jot baselineskip linewidth textwidth columnwidth multicolumn cline vline dotsi"
    " sideset omit span eqno leqno penalty unskip normalfont bfseries itshape em prescript splitfrac"
    " vdotswithin vrule hrule arabic theequation displaylimits hidewidth bordermatrix footnotetext tikz xymatrix ar"
)
"""For laying out mathematics, and missing from the libraries' tables."""
OF_SOME_ENGINES = re.compile(r"\\(?:pdf|XeTeX|luatex|directlua|eTeX|outputmode|kanjiskip|HCode)")

_KINDS = {
    "theorem": "thm theo theor satz théorème teorema теорема",
    "lemma": "lem lemm lemme lema лемма",
    "corollary": "cor coro corol corr korollar corollaire следствие",
    "proposition": "prop propo prp",
    "claim": "clm",
    "fact": "",
    "observation": "obs",
    "conjecture": "conj cnj",
    "property": "",
    "definition": "def defn defi dfn définition определение",
    "assumption": "assum asm hypothesis",
    "remark": "rem rmk",
    "example": "ex exa exm exmp",
    "exercise": "exc exr exer",
    "problem": "",
    "proof": "pf prf beweis preuve solution",
    "algorithm": "algorithmic algorithm2e procedure",
    "figure": "wrapfigure",
    "table": "wraptable",
}
_KIND_OF = {name: kind for kind, names in _KINDS.items() for name in (kind, *names.split())}
FLOATS = words("algorithm figure table")


def is_display(environment: str) -> bool:
    return environment.removesuffix("*") in DISPLAYS


def is_published(command: str) -> bool:
    """Whether LaTeX or a well-known package has it, by our own vocabulary and that of the libraries that typeset."""
    return not command[1:].isalpha() or command in STANDARD or command in _published_commands()


@cache
def _published_commands() -> frozenset[str]:
    from latex2mathml import commands as typeset
    from latex2mathml.symbols_parser import parse_symbols
    from pylatexenc.latex2text import get_default_latex_context_db

    found = {"\\" + macro.macroname for macro in get_default_latex_context_db().iter_macro_specs()}
    for table in (parse_symbols(), _OF_TEX, *vars(signs).values(), *vars(typeset).values()):
        if isinstance(table, str | dict | set | frozenset | tuple):
            found.update([table] if isinstance(table, str) else table)
    return frozenset(found)


def block_kind(name: str) -> str | None:
    """What an environment of this name, or one that prints this heading, usually is."""
    name = re.sub(r"^my|\*$", "", name.lower())
    return "proof" if "proof" in name else _KIND_OF.get(name)
