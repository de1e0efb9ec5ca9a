"""The verdict on one link with unknowns or given facts: instances and a proof in turn, each time for longer."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from theorycheck.budget import SECOND, Budget, OutOfWork
from theorycheck.display.tables import latex_text
from theorycheck.numerics.values import show
from theorycheck.statements.algebra.record import listed
from theorycheck.statements.unknowns.facts import Question
from theorycheck.statements.unknowns.instances.trials import Trial, Trials
from theorycheck.statements.unknowns.proving.direct import Direct
from theorycheck.statements.unknowns.proving.inferences import Inference, steps_of
from theorycheck.statements.unknowns.proving.laws import TOTAL_EXPECTATION, scope_of
from theorycheck.statements.unknowns.proving.prover import Search
from theorycheck.statements.unknowns.terms import (
    ONE,
    UNKNOWNS,
    ZERO,
    at_least,
    free_parts,
    is_plain,
    negated,
    outside_atoms,
    requirement,
    sources,
)
from theorycheck.verdicts import ProofStep, Reason, Result, Verdict

NO_CROSS_CHECK = "No instance was found that meets the conditions and facts, so the proof had no cross-check."
NO_CROSS_CHECK_IN_A_LIMIT = "Instances do not test a statement about a limit, so the proof had no cross-check."
_ONLY_CASES = "The premises are tested on cases, and no random instance was drawn to cross-check this step."
MIN_INSTANCES = 20
"""Fewer are no support."""
_ROUNDS = ((SECOND // 10, SECOND // 2, Search), (SECOND, 3 * SECOND, Search), (2 * SECOND, 2 * SECOND, Direct))
"""In each round, the work for instances, that for a proof, and the prover. Most statements are settled in the first."""
_USUAL_WORK = 10 * SECOND
"""A smaller budget scales the rounds down, so that some is left for the conclusion."""
_CROSS_CHECK_WORK = SECOND // 3
"""More work for instances, if a proof comes when few have been found."""
BRIEF_WORK = SECOND // 50
"""For the search for a contradiction, where the facts are tested on computed values."""


def unknown_verdicts(question: Question, seed: int, budget: Budget, *, are_tested: bool = False) -> Iterator[Result]:
    """Verdicts that improve as the work goes on. The last one stands.

    Facts that `are_tested` have met computed values, which random instances seldom match. So instances are
    drawn only if no direct proof is found.
    """
    if are_tested:
        yield Result(Verdict.UNDECIDED, "No proof was found.", reason=Reason.OUT_OF_WORK)
        if proof := proof_of(question, budget.share(budget.left // 2), Direct):
            clash = contradiction(question, budget.share(BRIEF_WORK))
            yield contradictory(facts_used(clash, question)) if clash else proved(proof, question, _ONLY_CASES)
            return
    trials, proof = Trials(question, seed, budget), None
    scale = min(1.0, budget.total / _USUAL_WORK)
    for place, (search_work, proof_work, prover) in enumerate(_ROUNDS):
        trials.run(int(search_work * scale), simple=place == 0)
        if trials.failure or trials.undefined and place > 0:
            break
        yield Result(Verdict.UNDECIDED, f"It held in {trials.count} trials.", reason=Reason.OUT_OF_WORK)
        work = proof_work * (scale if place else 1)
        if not trials.undefined and (proof := proof_of(question, budget.share(work), prover)):
            trials.run(_CROSS_CHECK_WORK * (trials.count < MIN_INSTANCES), simple=False)
            break
    yield _concluded(trials, proof, budget)


def _concluded(trials: Trials, proof: Inference | None, budget: Budget) -> Result:
    """An instance overrules a proof, and so do facts that contradict each other."""
    if trials.failure is not None:
        return _refuted(trials, trials.failure)
    if trials.undefined is not None:
        evidence = f"If {trials.describe(trials.undefined)[1]}, then a side {trials.undefined.problem}."
        undefined = Result(Verdict.UNDECIDED, evidence, reason=Reason.UNDEFINED)
        return undefined.advising("Add a condition that excludes this.")
    certain = trials.count_certain(1 if proof else MIN_INSTANCES)
    if not certain and (clash := contradiction(trials.question, budget.share(SECOND))):
        return contradictory(facts_used(clash, trials.question))
    if proof is None:
        return _unproved(trials, certain)
    agreed = f"The search agrees in {trials.count:,} trial{'s' * (trials.count > 1)}."
    return proved(proof, trials.question, agreed if certain else NO_CROSS_CHECK)


def proof_of(question: Question, budget: Budget, prover: type[Search]) -> Inference | None:
    with suppress(OutOfWork):
        return prover().prove(question.goal, scope_of(question, budget))
    return None


def contradiction(question: Question, budget: Budget) -> Inference | None:
    """A proof that the facts cannot all hold: the opposite of one follows, for some values of its letters."""
    with suppress(OutOfWork):
        scope, search = scope_of(question, budget), Search()
        known = list(scope.sure)
        for law in scope.laws:
            ends = {x: [*law.fact.ends(x, 1), *law.fact.ends(x, -1), ONE] for x in law.fact.letters}
            for place in (0, -1):
                known += filter(None, [scope.instance(law, {x: ends[x][place] for x in ends})])
        known += scope.instances([question.goal])
        for fact in known:
            for test in filter(None, map(requirement, outside_atoms(fact.claim)) if fact.claim.op != "or" else ()):
                if why := scope.evident(negated(test)):
                    return scope.infer(at_least(ZERO, ONE), "", fact, why)
        for depth in (0, 1):
            for fact in dict.fromkeys(known[::-1]):
                if fact.claim.op != "whole" and (why := search.show(negated(fact.claim), scope, depth)):
                    return scope.infer(at_least(ZERO, ONE), "", fact, why)
    return None


def facts_used(proof: Inference, question: Question) -> tuple[str, ...]:
    """In the order in which they were given. Asymptotic ones, which a question does not hold, come last."""
    used = proof.facts
    return tuple(dict.fromkeys([*(fact.text for fact in question.facts if fact.text in used), *sorted(used)]))


def _quoted(facts: tuple[str, ...]) -> str:
    return listed(f"'{text}'" for text in facts)


def contradictory(facts: tuple[str, ...]) -> Result:
    subject = f"the conditions and {_quoted(facts)}" if facts else "the conditions"
    evidence = f"Together, {subject} are contradictory, and so prove nothing."
    return Result(Verdict.UNDECIDED, evidence, reason=Reason.CONTRADICTORY)


def citing(result: Result, facts: tuple[str, ...]) -> Result:
    """An ordinary proof that took some facts as conditions."""
    if not facts:
        return result
    text = f"The steps above use the given fact{'s' * (len(facts) > 1)} {_quoted(facts)}."
    return replace(result, given=facts, steps=(*result.steps, ProofStep(text, latex_text(text))))


def proved(proof: Inference, question: Question, cross_check: str) -> Result:
    used, rules = facts_used(proof, question), proof.rules
    facts = [f"{len(used)} given fact{'s' * (len(used) > 1)}"] if used else []
    sentences = [f"By {listed([*facts, *rules] or ['linearity and algebra'])}."]
    has_tail_sum = any(test.has("chance") and test.has("infinity") for test in question.tests)
    if has_tail_sum or any(test.has("expect", "variance") for test in question.tests):
        sentences.append("All expectations are taken to exist.")
    if TOTAL_EXPECTATION in rules:
        sentences.append("What a fact is conditional on is taken to be discrete.")
    if any(part.op == "integral" and not is_plain(part) for test in question.tests for part in test.walk()):
        sentences.append("Unknown functions are taken to be integrable.")
    return Result(Verdict.PROVED, " ".join([*sentences, cross_check]), steps=steps_of(proof), given=used)


def _refuted(trials: Trials, failure: Trial) -> Result:
    counterexample, clause = trials.describe(failure)
    place = "at one outcome " if sources(trials.question.goal) else ""
    sides = f"{place}the left side is {show(failure.left)} and the right side is {show(failure.right)}"
    evidence = f"If {clause}, then {sides}." if clause else f"{sides.capitalize()}."
    result = Result(Verdict.REFUTED, evidence, counterexample=counterexample)
    if stray := _stray_index(trials.question):
        return result.advising(f"Here {stray} is one number. If every {stray} is meant, give a fact 'for all {stray}'.")
    return result


def _stray_index(question: Question) -> str | None:
    """A letter such as the i of `X_i >= 0` that the statement lacks, and of which no plain condition speaks."""
    claims = [fact.claim for fact in question.facts if not fact.letters]
    indices = {x for claim in claims for part in free_parts(claim) if part.op in UNKNOWNS for x in part.names}
    indices &= question.variables - question.goal.names
    return min(indices.difference(*(claim.names for claim in claims if is_plain(claim))), default=None)


def _unproved(trials: Trials, certain: int) -> Result:
    if trials.doubtful is not None:
        clause = trials.describe(trials.doubtful)[1]
        return Result(Verdict.UNDECIDED, f"It fails if {clause}, but that is not proved to meet the facts everywhere.")
    if certain < MIN_INSTANCES:
        found = {0: "No instance was", 1: "Only one instance was"}.get(certain, f"Only {certain} instances were")
        evidence = f"{found} found to meet the conditions and facts. No proof was found."
        return Result(Verdict.UNDECIDED, evidence, reason=Reason.FEW_POINTS)
    if pair := trials.drawer.kept_apart():
        evidence = f"No proof was found, and the search tried only instances in which {listed(pair)} are independent."
        return Result(Verdict.UNDECIDED, evidence).advising(f"If they are, declare '{', '.join(pair)} independent'.")
    return Result(Verdict.SUPPORTED, f"No counterexample in {trials.count:,} trials. No proof was found.")
