"""`verify`: run claims and documents, and gather their verdicts.

What only claims need is imported when there are some, since a document is checked again at every save.
"""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union, cast

from theorycheck.archives import is_archive, suffix
from theorycheck.cache import remembering
from theorycheck.claims.relations import RelationResult, findings, role_counts
from theorycheck.claims.results import ERROR_RATE, ClaimResult
from theorycheck.display.notebook import table_html
from theorycheck.display.tables import Table
from theorycheck.documents import check_document
from theorycheck.documents.entries import Entry, Role
from theorycheck.documents.passages import Document, read_document
from theorycheck.documents.source import Notice, Token
from theorycheck.documents.source.formats import SUFFIXES
from theorycheck.documents.source.notebooks import Cell
from theorycheck.documents.source.roots import holds_documents
from theorycheck.errors import InputError, quoted
from theorycheck.progress import Progress, part_of
from theorycheck.theorems.checking import check_in
from theorycheck.verdicts import Verdict, exit_code

if TYPE_CHECKING:
    from theorycheck.claims.claims import AnyClaim
    from theorycheck.model.numbers import Number

MAX_SEED = 2**64 - 1
Source = Union[str, PathLike[str], "AnyClaim"]


@dataclass(frozen=True, repr=False)
class Verification:
    """The verdicts of one run. It is true only if nothing is refuted or undecided."""

    claims: tuple[ClaimResult, ...]
    seed: int
    error_rate: float = ERROR_RATE
    documents: tuple[Document, ...] = field(default=(), compare=False)

    @property
    def relations(self) -> list[RelationResult]:
        """The entries of `claims` that come from documents."""
        return [claim for claim in self.claims if isinstance(claim, RelationResult)]

    @property
    def findings(self) -> list[RelationResult]:
        """The relations that are refuted or suspect."""
        return findings(self.relations)

    @property
    def warnings(self) -> list[Notice]:
        return [warning for document in self.documents for warning in document.warnings]

    @property
    def unread_files(self) -> list[Notice]:
        return [warning for warning in self.warnings if warning.unread]

    @property
    def undefined_macros(self) -> list[Token]:
        """The first use of each, as `text`, `file` and `line`."""
        return [use for document in self.documents for use in document.origin.undefined]

    @cached_property
    def cells(self) -> dict[str, Cell]:
        """Those of notebooks, by the name that a relation has as its file."""
        return {name: cell for document in self.documents for name, cell in document.origin.cells.items()}

    @property
    def notes(self) -> list[str]:
        """Which root files were chosen, and what the verdicts do not cover."""
        gaps = {
            "Files not read": dict.fromkeys(notice.unread for notice in self.unread_files),
            "Macros not defined": dict.fromkeys(use.text for use in self.undefined_macros),
        }
        chosen = [document.origin.note for document in self.documents if document.origin.note]
        return chosen + [f"{heading}: {', '.join(names)}" for heading, names in gaps.items() if names]

    @property
    def exit_code(self) -> int:
        """1 if anything is refuted, else 3 if anything is undecided, else 0."""
        asserted = (claim for claim in self.claims if not (isinstance(claim, RelationResult) and claim.only_defines))
        return exit_code(claim.verdict for claim in asserted)

    def counts(self) -> dict[str, int]:
        counts = {verdict.value: sum(claim.verdict is verdict for claim in self.claims) for verdict in Verdict}
        return {verdict: count for verdict, count in counts.items() if count}

    def to_json(self) -> dict[str, Any]:
        claims = [claim.to_json() for claim in self.claims]
        data = {"claims": claims, "seed": self.seed, "error_rate": self.error_rate, "counts": self.counts()}
        if self.documents:
            roles = Counter(relation.role for relation in self.relations)
            data["roles"] = {role.value: roles[role] for role in Role}
            data["warnings"] = [self._place(x.file, x.line) | {"message": x.message} for x in self.warnings]
            for claim in claims:
                claim |= self._place(claim["file"], claim["line"]) if "file" in claim else {}
        return data | self.origin_json()

    def origin_json(self) -> dict[str, Any]:
        """What `notes` says, as data. It is empty without documents."""
        data = {
            "root_files": [document.origin.root for document in self.documents],
            "unread_files": [{"name": x.unread} | self._place(x.file, x.line) for x in self.unread_files],
            "undefined_macros": [{"name": x.text} | self._place(x.file, x.line) for x in self.undefined_macros],
        }
        return data if self.documents else {}

    def _place(self, file: str, line: int) -> dict[str, Any]:
        cell = self.cells.get(file)
        return {"file": cell.file, "cell": cell.number, "line": line} if cell else {"file": file, "line": line}

    def __bool__(self) -> bool:
        return self.exit_code == 0

    def _summary(self) -> str:
        if len(self.relations) == len(self.claims):
            return role_counts(self.relations)
        return ", ".join(f"{count} {verdict}" for verdict, count in self.counts().items())

    def __repr__(self) -> str:
        return f"<Verification: {self._summary()}>"

    def _repr_html_(self) -> str:
        def urgency(claim: ClaimResult) -> int:
            return {"refuted": 0, "suspect": 1}.get(claim.standing, 2)

        rows = [
            (
                claim.id,
                claim.standing,
                claim.read_as if isinstance(claim, RelationResult) else claim.says,
                claim.evidence,
            )
            for claim in sorted(self.claims, key=urgency)
        ]
        notes = [self._summary(), *self.notes, *map(str, self.warnings)]
        return table_html(Table(("claim", "verdict", "statement", "evidence"), rows, notes))


def verify(
    *sources: Source,
    seed: "Number" = 0,
    timeout: float = 30.0,
    progress: Progress | None = None,
    cache: bool = True,
    run_code: bool = False,
    root: str | PathLike[str] | None = None,
    on_finding: Callable[[RelationResult], None] | None = None,
) -> Verification:
    """Check claims. A source is a claim, the id of one of the paper's, a Python file of claims or a document.

    A document is a file, a folder or an archive, and `root` is the folder of the files that it may include.
    `on_finding` is called with each refuted or suspect relation when it is found.

    With no source, all the paper's claims are checked. `timeout` is in seconds for each statement. With `cache=False`
    no verdict is remembered or recalled. A document's `% model:` may name a user's algorithm only with `run_code`.
    """
    seed = _as_seed(seed)
    paths = [cast(str, source) for source in sources if _is_document(source)]
    others = [source for source in sources if source not in paths]
    claims = _claims(others) if others or not sources else []
    documents = [read_document(path, root) for path in paths]
    stages = len(documents) + bool(claims)
    with remembering(cache):
        results = _run(claims, seed, timeout, part_of(progress, 0, 1 / stages)) if claims else []
        for index, document in enumerate(documents, bool(claims)):
            report = part_of(progress, index / stages, (index + 1) / stages)
            check = check_in(Path(document.path).parent, run_code)
            found = None if on_finding is None else partial(_tell, on_finding, document)
            try:
                entries = check_document(
                    document, timeout=timeout, seed=seed, progress=report, check_model=check, on_finding=found
                )
            except InputError as error:  # a missing file may be the cause
                raise InputError("\n".join(map(str, [error, *document.warnings]))) from None
            results += [RelationResult.of(entry, document) for entry in entries]
    return Verification(tuple(results), seed, documents=tuple(documents))


def _tell(on_finding: Callable[[RelationResult], None], document: Document, entry: Entry) -> None:
    on_finding(RelationResult.of(entry, document))


def _as_seed(seed: "Number") -> int:
    """Plain digits are read without SymPy."""
    if isinstance(seed, str) and seed.isdecimal() and len(seed) < len(str(MAX_SEED)):
        return int(seed)
    if type(seed) is int and 0 <= seed <= MAX_SEED:
        return seed
    from theorycheck.model.numbers import whole

    return whole(seed, "seed", 0, MAX_SEED)


def _is_document(source: object) -> bool:
    """Any path but a Python file's. A folder with no document may have the name of a claim, which is then meant."""
    if not isinstance(source, str | PathLike) or suffix(name := fspath(source)) == ".py" or not name:
        return False
    if os.path.isdir(name):
        return holds_documents(name) or not (name == Path(name).name and _is_id(name))
    return os.path.isfile(name) or len(Path(name).parts) > 1 or suffix(name) in SUFFIXES or is_archive(name)


def _is_id(word: str) -> bool:
    try:
        return bool(_claims([word]))
    except InputError:
        return False


def _existing(source: Any) -> Path:
    if not (path := Path(source)).is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    return path


def _claims(sources: Sequence[Source]) -> list["AnyClaim"]:
    from theorycheck.claims.claims import AnyClaim
    from theorycheck.claims.loading import claims_in, claims_named, paper_claims

    claims: list[AnyClaim] = [] if sources else paper_claims()
    paper = None
    for source in sources:
        if isinstance(source, AnyClaim):
            claims.append(source)
        elif not isinstance(source, str | PathLike):
            raise InputError(f"Cannot verify {quoted(source)}. Pass claims, ids or paths, each as its own argument.")
        elif (path := Path(source)).suffix.lower() == ".py":
            claims += claims_in(_existing(path))
        else:
            claims += claims_named(fspath(source), paper := paper or paper_claims())
    return claims


def _run(claims: Sequence["AnyClaim"], seed: int, timeout: float, progress: Progress | None) -> list[ClaimResult]:
    from theorycheck.claims.running import run_claims

    return run_claims(claims, seed, timeout, progress)
