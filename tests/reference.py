"""Answers that were computed independently of this package."""

import json
from pathlib import Path

VALUES = json.loads(Path(__file__).with_name("reference-values.json").read_text())


def options(row):
    return {key: row[key] for key in ("k", "family", "tau", "target") if key in row}
