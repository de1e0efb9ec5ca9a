"""Remembered verdicts: when they are used, and that a bad cache costs only time."""

import os
from dataclasses import replace

import pytest

from theorycheck import cache
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.statements.reading.problems import read_statement
from theorycheck.verdicts import ProofStep, Result, Verdict

PART = Result(Verdict.REFUTED, "At τ = 3.", "a <= b", counterexample={"tau": "3"}, steps=(ProofStep("a", "$a$"),))
RESULT = replace(PART, parts=(PART,))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv(cache.SWITCH, raising=False)
    monkeypatch.setattr(cache.platformdirs, "user_cache_path", lambda *names, **options: tmp_path / "cache")
    return tmp_path / "cache"


def is_computed(question="q", result=RESULT):
    calls = []
    assert cache.remembered(question, lambda: calls.append(1) or result) == result
    return bool(calls)


def problem(text="n <= n^2", where="n, k integer, n >= 1"):
    return read_statement(text, read_conditions(where))


def test_only_the_same_question_is_remembered(folder):
    assert is_computed((problem(), 0, 10.0))
    assert not is_computed((problem("n  \\le n^{2}"), 0, 10.0))
    assert is_computed((problem("n < n^2"), 0, 10.0))
    assert is_computed((problem(where="n >= 1"), 0, 10.0))
    assert is_computed((problem(), 1, 10.0))
    assert is_computed((problem(), 0, 5.0))


def test_other_code_remembers_nothing_and_clears_out_old_verdicts(folder, monkeypatch):
    is_computed()
    (old,) = (folder / "verdicts").iterdir()
    os.utime(old, (0, 0))
    monkeypatch.setattr(cache, "_fingerprint", lambda: "0" * 64)
    assert is_computed()
    assert not old.exists()


@pytest.mark.parametrize(("question", "result"), [("q", replace(RESULT, stopped_early=True)), (len, RESULT)])
def test_what_is_not_kept(folder, question, result):
    assert is_computed(question, result)
    assert is_computed(question, result)


def test_a_time_out_is_held_only_while_watching(folder):
    late = replace(RESULT, stopped_early=True)
    with cache.not_trying_again():
        assert [is_computed(result=late), is_computed(result=late)] == [True, False]
    assert is_computed(result=late)


def test_switching_off(folder, monkeypatch):
    with cache.remembering(False):
        assert is_computed()
    assert not folder.exists()
    assert [is_computed(), is_computed()] == [True, False]
    monkeypatch.setenv(cache.SWITCH, "1")
    assert is_computed()


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: b"\xff\0", lambda data: data.replace(b"refuted", b"proved")]
)
def test_a_damaged_entry_is_computed_again(folder, damage):
    is_computed()
    (path,) = folder.glob("*/*/*")
    path.write_bytes(damage(path.read_bytes()))
    assert [is_computed(), is_computed()] == [True, False]


def test_an_unwritable_cache(folder):
    folder.write_text("a file in the folder's place")
    assert [is_computed(), is_computed()] == [True, True]


def test_other_data(folder):
    answers = iter([{"n": 1}, {"n": 2}, {"n": 3}])
    found = [cache.remembered_data("q", lambda: next(answers), lambda data: data["n"] > 1) for _ in range(3)]
    assert found == [{"n": 1}, {"n": 2}, {"n": 2}]
