import json
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from theorycheck.cli import INTERNAL_ERROR, main

os.environ["THEORYCHECK_NO_CACHE"] = os.environ["THEORYCHECK_DEBUG"] = "1"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Outcome:
    def __init__(self, code, out, err):
        self.code, self.out, self.err = code, out, err

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command line in this process. An unexpected exception fails the test."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["theorycheck", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        outcome = Outcome(stop.value.code, *capsys.readouterr())
        assert outcome.code != INTERNAL_ERROR, outcome.err
        return outcome

    return run
