"""What to say of a calculation that fails: refuted, suspect, or only short of a range that is taken for granted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, permutations

from theorycheck.documents.context.facts import Fact, family
from theorycheck.documents.steps.asking import Judgement, Prover, condition_text
from theorycheck.documents.steps.conventions import ONE, convention
from theorycheck.documents.steps.questions import Question
from theorycheck.documents.steps.trials import Point, Test
from theorycheck.formulas.tree import ORDERS, name, number
from theorycheck.verdicts import Verdict

MOSTLY = 0.9
"""An inequality that fails at this share of the points where its sides differ points the wrong way."""
MAX_THRESHOLD = 100
_POINTS = 100
_ENOUGH = 4
"""The fewest points on which a condition is thought to mend a step."""
_ATTEMPTS = 3


def finding(question: Question, prover: Prover, facts: Sequence[Fact]) -> Judgement:
    """The judgement on a question that seems false under all the facts."""
    step, relation = question.reading.step, question.relation
    known = [*question.given, *facts]
    ranged = step.comments.conditions.mentioned.union(
        *(f.names for f in known if f.is_relation and f.source != "convention")
    )
    loose = sorted(relation.names - ranged - {"n"})
    signed = {fact.left.text for fact in known if fact.sign[0] == ">" and not fact.right.names}
    unsigned = relation.names - signed - step.comments.conditions.mentioned
    positive = [convention(name(label), ">") for label in sorted(unsigned)]
    test = Test(relation) if question.can_try else None
    natural = [p for p in question.points([*facts, *positive], _POINTS) if test.gap(p)] if test else []
    failing = sum(map(test.fails, natural)) if test else 0
    failed = prover.ask(question, [*facts, *positive] if failing and not is_certain(question, facts) else facts)
    if failed.result.verdict is not Verdict.REFUTED:
        return failed
    remedy, mended = _remedy(question, prover, facts, positive, failed) if test else ([], None)
    holds_if = ", ".join(map(condition_text, remedy)) or None
    is_large = step.is_asymptotic or any(fact.sign == "large" for fact in (*step.conditions, *step.facts))
    is_threshold = len(remedy) == 1 and remedy[0].left == name("n") and remedy[0].sign == ">="
    if is_certain(question, facts):
        return replace(failed, holds_if=holds_if)
    if mended is not None and is_threshold and is_large:
        return mended.saying(f"For large n, which the argument is about. {mended.result.evidence}")
    vague = [label for label in loose if label in step.discussed or label in question.quantities]
    if relation.sign == "~":
        is_suspect = False
    elif relation.has(*ORDERS):
        is_suspect = not question.unknowns and relation.names <= {
            "n",
            *(f.left.text for f in known if f.sign == "constant"),
        }
    elif relation.sign in ("=", "~="):
        is_suspect = not (remedy and vague) and not _may_be_substitution(question)
    else:
        is_reversed = len(natural) >= _ENOUGH and failing >= MOSTLY * len(natural)
        written = {(fact.left, fact.sign[0]) for fact in known if fact.is_supposed and not fact.is_doubtful}
        is_spoken_of = not is_threshold and any(
            x.left.text in step.discussed and (x.left, x.sign[0]) not in written for x in remedy
        )
        is_complete = (
            not vague
            and not question.unknowns
            and not is_spoken_of
            and not (step.is_inline and len(relation.names) > 1)
        )
        is_balanced = not question.unknowns & (relation.left.names ^ relation.right.names)
        is_suspect = is_complete or is_reversed and is_balanced and not remedy
    is_suspect = is_suspect and not step.has_unread_condition
    return replace(_with_advice(failed, mended, holds_if, [] if is_suspect else loose), suspect=is_suspect)


def _may_be_substitution(question: Question) -> bool:
    """Whether an equation's sides differ in their names as they would if a value that was not read had been put in."""
    step, (left, right) = question.reading.step, (question.relation.left.names, question.relation.right.names)
    if left == right:
        return False
    if question.reading.rules or step.has_unread_case and not question.unknowns:
        return True
    extras = [
        {family(question.quantities[x]) if x in question.quantities else x for x in side}
        for side in (left - right, right - left)
    ]
    valued = {fact.left.text for fact in (*step.facts, *step.lapsed) if fact.is_rule} - {"n"}
    return all(extras) and extras[0] != extras[1] or bool(valued & (left ^ right))


def is_certain(question: Question, facts: Sequence[Fact]) -> bool:
    """Whether no sentence could excuse a failure: a comment gives every range, or there are no words at all."""
    reading, relation = question.reading, question.relation
    step = reading.step
    if step.has_stray_comment or relation.sign == "~" and step.has_prose:
        return False
    if step.is_inline or step.has_unread_condition or question.unknowns or step.relation.has("choice"):
        return False
    if (
        step.relation.has("log")
        and len(step.log_bases) > 1
        and step.has_prose
        or any(r.source != "stated" for r in reading.rules)
    ):
        return False
    own = frozenset().union(*(fact.names for fact in step.conditions)) - step.discussed
    free = relation.names - step.comments.conditions.mentioned - own - ({"n"} if relation.has(*ORDERS) else set())
    has_range = relation.has("sum", "prod", "integral", "abs", "sqrt", "min", "max", "floor", "ceil", *ORDERS)
    is_identity = relation.sign == "=" and relation.left.names == relation.right.names and not has_range
    return not free and not step.is_implied or is_identity and not step.has_prose and not facts


def _with_advice(failed: Judgement, mended: Judgement | None, holds_if: str | None, loose: Sequence[str]) -> Judgement:
    evidence = failed.result.evidence
    if loose:
        evidence += f" The text may restrict {', '.join(label.strip(chr(34)) for label in loose)}."
    if mended is not None:
        evidence += f" It holds if {holds_if}. To settle it, add the comment: % where: {_comment(mended)}"
    elif _comment(failed):
        evidence += f" If these are all its conditions, this comment settles it: % where: {_comment(failed)}"
    return replace(failed.saying(evidence, Verdict.UNDECIDED), holds_if=holds_if)


def _comment(judgement: Judgement) -> str:
    """The conditions, without the definitions, which last from comment to comment."""
    texts = (entry.text for entry in judgement.assumptions if entry.text in judgement.result.where)
    return ", ".join(text for text in texts if ":=" not in text)


def _remedy(
    question: Question, prover: Prover, facts: Sequence[Fact], positive: list[Fact], failed: Judgement
) -> tuple[list[Fact], Judgement | None]:
    """A simple condition under which the prover finds that the step holds."""
    test, points = Test(question.relation), list(question.points(facts, _POINTS))
    points += question.points([*facts, *positive], _POINTS) if positive else []
    points = [point for point in points if test.gap(point) is not None]
    wrong = [point for point in points if test.fails(point)]
    for _ in range(_ATTEMPTS):
        wrong += _as_point(failed, points)
        fitting = (
            found for found in _conditions(question, facts, positive, wrong) if _mends(found, test, points, wrong)
        )
        remedy = next(fitting, None)
        if remedy is None:
            break
        failed = prover.ask(question, [*(fact for fact in facts if not _is_weaker(fact, remedy)), *remedy])
        if failed.result.verdict.holds:
            return remedy, failed
        if failed.result.verdict is not Verdict.REFUTED:
            break
    return [], None


def _is_weaker(fact: Fact, remedy: Sequence[Fact]) -> bool:
    return fact.right.op == "number" and any(
        (fact.left, fact.sign) == (new.left, new.sign) and new.right.op == "number" for new in remedy
    )


def _as_point(failed: Judgement, points: Sequence[Point]) -> list[Point]:
    """The prover's counterexample, if floats can hold it."""
    try:
        pairs = {label: text.partition("/") for label, text in (failed.result.counterexample or {}).items()}
        found = {label: float(top) / float(bottom or 1) for label, (top, _, bottom) in pairs.items()}
    except (ValueError, OverflowError):
        return []
    return [{**points[0], **found}] if points and found else []


def _conditions(
    question: Question, facts: Sequence[Fact], positive: list[Fact], wrong: list[Point]
) -> Iterator[list[Fact]]:
    labels = sorted(question.relation.names, key=lambda label: (label != "n", label))
    wholes = {
        f.left.text for f in (*question.reading.step.comments.facts(), *question.given, *facts) if f.sign == "integer"
    }
    singles: list[list[Fact]] = []
    for label in labels:
        variable = name(label)
        singles += [
            [convention(variable, sign, bound)] for sign, bound in ((">=", number(0)), (">", number(0)), (">=", ONE))
        ]
        worst = max((point[label] for point in wrong), default=MAX_THRESHOLD)
        if label in wholes and worst < MAX_THRESHOLD * (1 if len(labels) == 1 else 0.1):
            singles.append([convention(variable, ">=", number(int(worst) + 1))])
        if label not in wholes:
            singles += [[convention(variable, "<=", ONE)], [convention(variable, "integer")]]
            singles += [[convention(variable, ">=", number(2))], [convention(variable, "<=", ONE / number(2))]]
        elif question.relation.has("floor", "ceil"):
            singles.append([convention(variable / number(2), "integer")])
    singles += [[convention(name(one), "<=", name(other))] for one, other in islice(permutations(labels[::-1], 2), 30)]
    yield from singles
    if positive:
        yield positive
        yield from (
            [*(fact for fact in positive if not (fact.left == extra[0].left and extra[0].sign[0] == ">")), *extra]
            for extra in singles
        )


def _mends(remedy: Sequence[Fact], test: Test, points: Sequence[Point], wrong: Sequence[Point]) -> bool:
    conditions = [Test(fact) for fact in remedy]

    def meets(point: Point) -> bool:
        return all(condition.holds(point) for condition in conditions)

    telling = {tuple(point.values()) for point in points if meets(point) and (test.sign == "=" or test.gap(point))}
    return not any(map(meets, wrong)) and len(telling) >= _ENOUGH
