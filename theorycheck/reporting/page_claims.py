"""The report's page for claims: the overview, what rests on what, the errata, and every check."""

import base64
import re
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup, escape

from theorycheck import paper
from theorycheck.claims import overview
from theorycheck.claims.results import WEIGHTS, ClaimResult, links
from theorycheck.claims.verification import Verification
from theorycheck.errors import InputError
from theorycheck.formulas.parser import parse_chain, parse_tree
from theorycheck.formulas.printing import chain_latex, to_latex
from theorycheck.reporting import page_graph
from theorycheck.reporting.typesetting import typeset_latex

if TYPE_CHECKING:
    from theorycheck.display.tables import Table
    from theorycheck.reporting.paper_figures import Drawn

_ALL_OPEN = 20
"""Up to this many claims are shown unfolded."""
_SUBSCRIPT = re.compile(r"(?<=\b[^\W\d_])_(?:([a-z\d])\b|\(([a-z][+-]\d)\))")
"""As in A_i and π_(m+1), but not in file_name."""


def prose(text: str) -> Markup:
    """Text in which formulas between backticks are typeset. What is no formula is shown as code."""

    def formula(source: str) -> Markup:
        try:
            latex = chain_latex(parse_chain(source)) if re.search("[<>=]", source) else to_latex(parse_tree(source))
        except InputError:
            latex = ""
        return latex and typeset_latex(latex) or Markup("<code>{}</code>").format(source)

    def words(source: str) -> Markup:
        return Markup(_SUBSCRIPT.sub(r"<sub>\1\2</sub>", str(escape(source))))

    pieces = re.split("`([^`]+)`", text)
    return Markup().join(formula(piece) if place % 2 else words(piece) for place, piece in enumerate(pieces))


def _sections(claims: Sequence[ClaimResult]) -> dict[str, list[ClaimResult]]:
    """The paper's claims under headings: theorem-4-step-total under Theorem 4, and premise-2 under Premises."""
    sections: dict[str, list[ClaimResult]] = {}
    for claim in claims:
        kind, number = claim.id.split("-")[:2]
        sections.setdefault("Premises" if kind == "premise" else f"{kind.title()} {number}", []).append(claim)
    return sections


def claims_page(
    verification: Verification,
    command: str,
    versions: Mapping[str, str],
    *,
    names: Sequence[str] = (),
    table: "Table | None" = None,
    figures: Sequence["Drawn"] = (),
) -> str:
    """With Table 1 it is the audit of the paper. What the claims rest on is shown with them."""
    everything = [*verification.claims, *(used for claim in verification.claims for used in claim.foundations())]
    claims = list({id(claim): claim for claim in everything}.values())
    anchors = {id(claim): f"claim-{place}" for place, claim in enumerate(claims)}
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    filters: dict[str, Any] = {"mathml": typeset_latex, "prose": prose, "links": links}
    environment.filters |= filters | {"anchor": lambda claim: anchors[id(claim)]}
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.render(
        verification=verification,
        claims=claims,
        sections=_sections(claims) if table else {"": claims},
        all_open=len(claims) <= _ALL_OPEN,
        overview=overview,
        weights=WEIGHTS,
        graph=page_graph.drawing(claims, with_steps=table is None),
        box=(page_graph.WIDTH, page_graph.HEIGHT),
        paper=paper if table else None,
        names=names,
        table=table,
        pictures=[(drawn, base64.b64encode(drawn.files[0].read_bytes()).decode()) for drawn in figures],
        versions=versions,
        command=command,
    )
