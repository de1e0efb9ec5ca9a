"""The commands that papers use beyond those of `formulas.signs`, by what they do."""

from theorycheck.formulas import signs


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.replace("|", " ").split())


def _spellings(kind: str) -> dict[str, str]:
    """The signs that `formulas` reads as one token of a kind, each with the token's value."""
    found = {text: tokens[0].partition(":") for text, tokens in signs.SIGNS.items() if len(tokens) == 1}
    return {text: value for text, (own, _, value) in found.items() if own == kind}


SIZES = _commands("left right middle mleft mright") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
LAYOUT = (
    _commands(signs.LAYOUT + " scriptscriptstyle displaybreak nobreak mathstrut strut relax protect hfil qed")
    | _commands("IEEEnonumber IEEEyesnumber IEEEyessubnumber IEEEQEDhere numberthis negthinspace medspace thickspace")
    | _commands("small footnotesize scriptsize tiny large Large normalsize boldmath unboldmath enskip smallskip")
    | _commands("medskip noindent linebreak newline hline MoveEqLeft footnotemark centering par QED qedsymbol")
    | {"\\,", "\\;", "\\:", "\\!", "\\>", "\\ ", "\\\n", "\\/", "\\-", "~", "$", "\\(", "\\)", "\u200b", "\u2061"}
)
GAPS = _commands("quad qquad hfill")
DROPPED = _commands(
    "label tag phantom hphantom vphantom hspace vspace mspace color footnote index cite citep citet ref eqref cref"
    " Cref autoref noalign eqlabel marginpar todo addtocounter stepcounter"
)
"""They vanish with their argument."""
TRANSPARENT = _commands(
    "boxed ensuremath mathclap mathllap mathrlap smash lefteqn mathrel mathbin mathop mathord mathopen mathclose"
    " mathinner shoveleft shoveright cancel bcancel xcancel substack Aboxed mathnormal"
)
"""Only their argument counts."""
ANNOTATED = _commands("stackrel overset underset textcolor colorbox raisebox scalebox IEEEeqnarraymulticol")
"""Only their last argument counts."""
BRACES = _commands("underbrace overbrace underbracket overbracket")

UPRIGHT = _commands("mathrm mathit mathsf mathtt operatorname rm it sf tt sc")
TEXT = _commands("text textrm textit textsc textup textsf texttt textbf textnormal textsl emph mbox hbox")
BOLD = _commands("mathbf boldsymbol bm pmb bf vec")
ALPHABETS = _commands("mathcal mathscr mathfrak mathbb mathbbm mathds Bbb cal")
SWITCHES = _commands("rm it sf tt sc bf cal")
ACCENTS = {
    **{f"\\{name}": name for name in ("hat", "tilde", "bar", "dot", "ddot", "check", "breve", "underline")},
    **{"\\widehat": "hat", "\\widetilde": "tilde", "\\overline": "bar", "\\overrightarrow": "arrow"},
}

PAIRS, INFIXES = _spellings("PAIR"), _spellings("INFIX")
COMPARISONS = {**_spellings("RELATION"), "\\not=": "!=", "\\simeq": "~=", "\\approxeq": "~=", "\\thickapprox": "~="}
DEFINING = _commands("coloneqq coloneq triangleq eqdef defeq doteq Coloneqq equiv") | {":=", "≔", "≜", "≡"}
DEFINED_BY = _commands("eqqcolon eqcolon") | {"=:"}
MEMBER = frozenset({"\\in", "∈"})
OTHER_RELATIONS = _commands(
    "notin ni subset subseteq subsetneq supset supseteq sim cong propto ll gg lesssim gtrsim lessapprox gtrapprox asymp"
    " prec preceq succ succeq to rightarrow longrightarrow mapsto longmapsto gets leftarrow xrightarrow perp nleq ngeq"
    " preccurlyeq succcurlyeq nmid models vdash sqsubseteq lneq gneq lneqq gneqq nless ngtr nleqslant ngeqslant"
) | {"→", "∼", "⊂", "⊆", "∉", "≪", "≫", "≟", "\\not"}
ARROWS = _commands("to rightarrow longrightarrow") | {"→"}
RELATIONS = frozenset(COMPARISONS) | DEFINING | DEFINED_BY | MEMBER | OTHER_RELATIONS
IMPLIES = _commands("Rightarrow Longrightarrow implies therefore") | {"⇒", "⟹", "=>"}
IMPLIED_BY = _commands("Leftarrow Longleftarrow impliedby") | {"⇐"}
EQUIVALENT = _commands("Leftrightarrow Longleftrightarrow iff") | {"⇔", "⟺"}
LOGIC = IMPLIES | IMPLIED_BY | EQUIVALENT | _commands("nRightarrow nLeftarrow nLeftrightarrow")
CONNECTIVES = {
    **{"\\forall": "for all", "∀": "for all", "\\exists": "there exists", "∃": "there exists"},
    **{"\\because": "since"},
}

PLUS, MINUS, EITHER_SIGN = (frozenset(_spellings(kind)) for kind in ("PLUS", "MINUS", "PLUSMINUS"))
TIMES, OVER = (
    frozenset(_spellings("TIMES")) | {"\\*", "\\cdotp", "\\centerdot"},
    frozenset(_spellings("OVER")) | {"\\slash"},
)
ADDITIVE = PLUS | MINUS | EITHER_SIGN
ARITHMETIC = ADDITIVE | TIMES | OVER
DOTS = frozenset(_spellings("DOTS")) | _commands("dotsb dotsc dotsm dotso hdots") | {"⋯"}
SERIES = _spellings("SERIES")
SET_OPERATIONS = _commands(
    "cup cap setminus backslash bigcup bigcap emptyset varnothing land lor wedge vee neg lnot oplus otimes circ uplus"
    " sqcup bigwedge bigvee bigoplus odot triangle"
) | {"∪", "∩", "∅"}

CLOSERS = {
    "(": (")", "]"),
    "[": ("]", ")"),
    "\\{": ("\\}",),
    "\\lfloor": ("\\rfloor",),
    "\\lceil": ("\\rceil",),
    "\\lvert": ("\\rvert",),
    "\\lVert": ("\\rVert",),
    "\\langle": ("\\rangle",),
    "\\llbracket": ("\\rrbracket",),
}
SYNONYMS = {
    **{"\\lbrack": "[", "\\rbrack": "]", "\\lbrace": "\\{", "\\rbrace": "\\}", "\\lparen": "(", "\\rparen": ")"},
    **{"⌊": "\\lfloor", "⌋": "\\rfloor", "⌈": "\\lceil", "⌉": "\\rceil", "\\vert": "|", "\\Vert": "\\|", "√": "\\sqrt"},
    **{"\\colon": ":", "\\vcentcolon": ":", "\\prime": "'", "′": "'", "∫": "\\int", "\\cr": "\\\\"},
    **{letter: "\\" + word if len(word) > 1 else word for letter, word in signs.LETTERS.items()},
    **{"∞": "\\infty", "ℓ": "\\ell", "\\eps": "\\epsilon", "\\varepsilon": "\\epsilon"},
}

TWINS = {"\\ell": "l", "\\varphi": "\\phi", "\\varepsilon": "\\epsilon", "\\vartheta": "\\theta"}
"""Two shapes of one letter. A document that uses both means two things, and the first is then spelt like \\Ell."""
_SECOND_SHAPES = {shape[1:].title() for shape in TWINS}
GREEK = (
    frozenset(signs.GREEK)
    | _SECOND_SHAPES
    | {"varphi", "vartheta", "varrho", "iota", "upsilon", "ell", "Sigma", "Pi", "Xi"}
)
EXPECTATIONS = frozenset({"E", "bb(E)", "bf(E)", "bE", "EE", "Ex", "bbE", "Expect", "expect", "Expectation"})
PROBABILITIES = frozenset(
    {"P", "Pr", "bb(P)", "bf(P)", "bf(Pr)", "bP", "PP", "bbP", "Prob", "prob", "pr", "Proba", "Probability"}
)
EXTREMES = frozenset({"max", "min", "sup", "inf", "argmax", "argmin", "limsup", "liminf", "lim"})
