"""Nothing that was released may go: names, parameters, attributes, flags, JSON keys, and the samples of a seed."""

import json
import shlex
from pathlib import Path

import pytest
from release import surface

RELEASE = json.loads(Path(__file__).with_name("5337207.json").read_text(encoding="utf-8"))
WORDING = {"evidence", "says", "caption", "notes", "steps", "why", "consequence", "instances", "source"}
"""Prose for people, which may be rewritten."""


@pytest.mark.parametrize("name", RELEASE["names"])
def test_names_parameters_and_attributes(name):
    old, new = RELEASE["names"][name], surface.names()[name]
    assert set(old.get("attributes", ())) <= set(new.get("attributes", ()))
    now = {
        parameter: (place, kind, optional)
        for place, (parameter, kind, optional) in enumerate(new.get("parameters", ()))
    }
    for place, (parameter, kind, optional) in enumerate(old.get("parameters", ())):
        new_place, new_kind, is_optional = now.pop(parameter)
        assert is_optional or not optional, parameter
        if kind == "KEYWORD_ONLY":
            assert new_kind in (kind, "POSITIONAL_OR_KEYWORD"), parameter
        else:
            assert new_kind == kind and (new_place == place or kind == "VAR_KEYWORD"), parameter
    assert all(optional or kind.startswith("VAR") for _, kind, optional in now.values())


def test_flags():
    flags = surface.flags()
    assert [(name, flag) for name, old in RELEASE["flags"].items() for flag in old if flag not in flags[name]] == []


def assert_kept(old, new, path, same_values=True):
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{path}.{key} is gone"
            assert_kept(value, new[key], f"{path}.{key}", same_values and key not in WORDING)
    elif isinstance(old, list):
        assert isinstance(new, list) and (len(new) == len(old) or not same_values), path
        for place, pair in enumerate(zip(old, new, strict=False)):
            assert_kept(*pair, f"{path}[{place}]", same_values)
    elif same_values:
        assert new == (pytest.approx(old, rel=1e-10) if isinstance(old, float) else old), path


@pytest.mark.parametrize("command", RELEASE["json"])
def test_json(cli, command, tmp_path, monkeypatch):
    """The audit's claims get better checks over time, so `verify` and `report` keep their keys and not their values."""
    monkeypatch.chdir(tmp_path)
    surface.prepare(tmp_path)
    old, new = RELEASE["json"][command], cli(*shlex.split(command), "--format", "json").json
    if command.startswith(("verify", "report")):
        assert_kept(old | {"counts": {}}, new, command, same_values=False)
    else:
        assert_kept(old, new, command)


def test_a_lost_key_or_another_value_is_noticed():
    for new in ({"a": [{}]}, {"a": [{"b": 2.0}]}, {"a": []}):
        with pytest.raises(AssertionError):
            assert_kept({"a": [{"b": 1.0}]}, new, "")
