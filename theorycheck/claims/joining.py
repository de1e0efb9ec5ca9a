"""A join: what a claim states is checked with what its uses state as the given facts.

All claims speak of one setting. A letter or an unknown means the same in each, and only the letters of a "for all"
take other values. A used statement is given only where its conditions are shown to hold. In a limit, a letter is
fixed only if it is declared constant, since otherwise T = O(1) would hold "for each fixed T".
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from theorycheck.claims.stated import Stated, Statement, assumed, listed
from theorycheck.errors import InputError
from theorycheck.formulas.reading.declared import is_short
from theorycheck.statements.reading.assumptions import Conditions, GivenFact, assuming
from theorycheck.verdicts import Result, Verdict

Ask = Callable[[Statement], Result]


@dataclass(frozen=True)
class Join:
    own: Stated
    used: tuple[Stated, ...]
    are_tested: bool
    """Whether each premise beneath it is evaluated on cases."""

    def check(self, ask: Ask) -> Result:
        """The verdict on the inference. If it is no proof, the evidence names what could not be used, and why."""
        call, left_out = self.call(ask)
        result = _with_or_without_model(call, ask)
        if result.verdict is Verdict.PROVED:
            return result
        notes = [*left_out, result.evidence]
        if self.own.has_limit:
            notes.append("A letter is fixed in this limit only if it is declared constant.")
        return replace(result, evidence=" ".join(notes))

    def call(self, ask: Ask) -> tuple[Statement, list[str]]:
        """The question for `check`. The facts of earlier uses may help to meet the conditions of later ones."""
        own, left_out = self.own.statement, []
        call = replace(own, where=self._where(), model=listed(own.model or ()), given=listed(own.given or ()))
        for used in self.used:
            if obstacle := self._clash(used, call) or self._unmet(used, call, ask):
                left_out.append(f"It cannot use {used.by}, which {obstacle}.")
            else:
                call = replace(call, given=(*call.given, str(_as_fact(used))))
        return call, left_out

    def _where(self) -> str:
        """The claim's own conditions, with declarations for the names that only its uses have."""
        own, conditions = self.own, self.own.conditions
        sorts = {name: sort for used in self.used for name, sort in used.conditions.sorts.items()}
        taken = {*own.names, *own.fact.letters, *conditions.definitions}
        items = [f"{name} {sort}" for name, sort in sorted(sorts.items()) if name not in taken]
        names = own.names.union(own.fact.letters, *(used.names for used in self.used))
        numbers = names - {*sorts, *conditions.sorts, *conditions.definitions}
        items += [f"{name} real" for name in sorted(numbers - conditions.declared) if not is_short(name)]
        if own.has_limit and (varying := numbers - conditions.constants - {x.variable for x in own.limit}):
            items.append(f"{', '.join(sorted(varying))} varying")
        return ", ".join(filter(None, [own.statement.where.strip(), *items]))

    def _clash(self, used: Stated, call: Statement) -> str:
        """How its names would take another meaning here, if they would."""
        known = assumed(call.where)
        for name in sorted(used.names):
            if name in self.own.fact.letters:
                return f"speaks of one {name}, and not of all. End it in 'for all {name} with ...'"
            if name in known.definitions:
                return f"has the letter {name} that is defined here. Write '=' for ':=', or rename one"
            if known.sorts.get(name) != used.conditions.sorts.get(name):
                return f"has another sort of {name}. Declare it alike, or rename one"
        for fact in (_as_fact(used), *used.hypotheses):
            for letter in sorted({*known.definitions, *known.sorts}.intersection(fact.letters)):
                return f"ranges over the letter {letter} that has a meaning here. Rename one"
            if str(assumed(call.where, (*call.given, str(fact))).facts[-1]) != str(fact):
                return "reads differently among the names that are defined here. Rename them"
        return ""

    def _unmet(self, used: Stated, call: Statement, ask: Ask) -> str:
        """The first of its conditions that is not shown to hold, if there is one."""
        own = self.own
        if used.has_limit:
            if not own.is_eventual or used.limit != own.limit:
                return f"holds only as {' and '.join(sorted(map(str, used.limit)))}"
            for name in sorted(used.conditions.constants - own.conditions.constants):
                return f"needs {name} constant"
        for model in set(listed(used.statement.model or ())) - set(call.model):
            return f"needs the model '{model}'"
        for group in set(used.conditions.independent) - set(own.conditions.independent):
            return f"needs {', '.join(group)} independent"
        met = {*map(str, (own.conditions & own.fact.scope).each()), *map(str, own.hypotheses), *call.given}
        taken = assumed(call.where, tuple(call.given)).mentioned | set(own.fact.letters)
        needs: list[Conditions | GivenFact] = [*_outer_conditions(used), *used.hypotheses]
        for need in needs:
            is_captured = isinstance(need, GivenFact) and not taken.isdisjoint(need.letters)
            if str(need) not in met and (is_captured or not self._follows(need, call, ask)):
                return f"needs {need}"
        return ""

    def _follows(self, need: Conditions | GivenFact, call: Statement, ask: Ask) -> bool:
        """From the claim's conditions and range, or else with the facts so far. In a limit, large n is enough."""
        own = self.own
        is_large = own.is_eventual and not own.conditions.approaches
        where = ", ".join(filter(None, [call.where, str(own.fact.scope), "n large" * is_large]))

        def is_proved(text: object, given: Sequence[str] = ()) -> bool:
            return ask(Statement(str(text), where, call.model, given)).verdict is Verdict.PROVED

        if is_proved(need):
            return True
        links = need.relations if isinstance(need, Conditions) else ()
        is_false = any(is_proved(assuming(link.negated())) for link in links)
        return bool(call.given) and not is_false and is_proved(need, call.given)


def _with_or_without_model(call: Statement, ask: Ask) -> Result:
    """A model takes only facts about a process. From others, the claim follows with the model's name as a letter."""
    try:
        return ask(call)
    except InputError:
        if not (call.model and call.given):
            raise
    return ask(replace(call, model=()))


def _outer_conditions(stated: Stated) -> list[Conditions]:
    return [each for each in stated.conditions.each() if each.names.isdisjoint(stated.fact.letters)]


def _as_fact(stated: Stated) -> GivenFact:
    """A condition on a letter of the "for all" belongs to its range."""
    fact = stated.fact
    for each in stated.conditions.each():
        if not each.names.isdisjoint(fact.letters):
            if each.orders or not all(part.op != "call" for formula in each.formulas() for part in formula.walk()):
                raise InputError(f"The condition {each} of {stated.by!r} belongs after its 'for all ... with'.")
            fact = replace(fact, scope=fact.scope & each)
    return fact
