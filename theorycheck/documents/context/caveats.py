"""Words after which a false relation may be just what the author means."""

import re

from theorycheck.documents.context.sentences import Sentence
from theorycheck.documents.passages import Passage
from theorycheck.formulas.tree import Relation

_IGNORES_ROUNDING = re.compile(
    r"(?i)\b(?:ignor|omit|neglect|disregard|drop|suppress)\w* (?:\w+ ){0,3}(?:rounding|floors?|ceilings?|integrality)\b"
    r"|\b(?:rounding|floors?|ceilings?) (?:\w+ ){1,4}(?:ignored|omitted|neglected)"
)
_SUPPOSES_CONTRARY = re.compile(
    r"(?i)\b(?:suppose|assume),? (?:not\b|otherwise|(?:\w+ ){0,4}(?:contrary|opposite|contradiction)"
    r"|(?:that )?(?:this|it|the \w+) (?:is false|is not|fails|does not hold))"
)


class Caveats:
    def __init__(self) -> None:
        self._ignores_rounding = self._is_contradicted = False
        self._contrary: Passage | None = None
        """Where the opposite of a claim was supposed. That lasts to the contradiction, or the end of the proof."""

    def take(self, sentence: Sentence) -> None:
        said, first, start = sentence.words, sentence.first, self._contrary
        self._ignores_rounding |= bool(_IGNORES_ROUNDING.search(said))
        if start and first:
            has_left = first.block is not start.block or first.block is None and first.paragraph != start.paragraph
            self._contrary = None if has_left or self._is_contradicted else start
        self._is_contradicted = "contradict" in said
        if _SUPPOSES_CONTRARY.search(said):
            self._contrary, self._is_contradicted = first, False

    def excuse(self, relation: Relation) -> bool:
        return self._contrary is not None or self._ignores_rounding and relation.has("floor", "ceil")
