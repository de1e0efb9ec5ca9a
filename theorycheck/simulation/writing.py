"""Simulated runs as CSV, and as IOHprofiler logs."""

import csv
import json
import os
from os import PathLike
from pathlib import Path

import numpy as np

from theorycheck.atomic import is_empty, write_text, writing_to
from theorycheck.errors import InputError
from theorycheck.model.settings import Setting
from theorycheck.model.tables import Table

FORMAT = 1
MAX_IOH_N = 65_535
"""iohinspector keeps the dimension in 16 bits."""

Destination = str | PathLike[str]


def require_free(samples: Destination | None, logs: Destination | None, setting: Setting) -> None:
    """Refuse before the work starts if its results could not be written, or would replace something."""
    if logs and setting.n > MAX_IOH_N:
        raise InputError(f"IOHprofiler logs allow n up to {MAX_IOH_N:,}, not {setting.n:,}. Write CSV instead.")
    for path in (Path(given) for given in (samples, logs) if given):
        if path.exists() and not (logs and path == Path(logs) and path.is_dir() and is_empty(path)):
            raise InputError(f"{path} already exists. Choose a new name, or remove it first.")
        parent = next(parent for parent in path.absolute().parents if parent.exists())
        if not (parent.is_dir() and os.access(parent, os.W_OK)):
            raise InputError(f"Cannot write {path}: {parent} is not a writable folder. Choose another place.")


def write_samples(path: Destination, runtimes: Table, setting: Setting, seed: int) -> None:
    """A row for each run. The settings are columns too, so that the file needs no comment line."""
    shared = (setting.n, setting.target, str(setting.policy), seed, FORMAT)
    with writing_to(Path(path)) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("run", "runtime", "n", "target", "policy", "seed", "theorycheck_format"))
        writer.writerows((run, int(runtime), *shared) for run, runtime in enumerate(runtimes))


def write_ioh(folder: Destination, hitting: Table, setting: Setting, seed: int) -> None:
    """Logs in IOHprofiler's current format, from the times to reach every level. They count the first evaluation."""
    relative = f"data_f2_LeadingOnes/IOHprofiler_f2_DIM{setting.n}.dat"
    runs = []
    with writing_to(Path(folder) / relative) as file:
        for times in hitting:
            levels = np.flatnonzero(np.append(np.diff(times) > 0, True))  # the last level reached at each time
            file.write("evaluations raw_y\n" + "".join(f"{int(times[level]) + 1} {level}\n" for level in levels))
            evaluations = int(times[-1]) + 1
            runs.append(
                {"instance": 1, "evals": evaluations, "best": {"evals": evaluations, "y": setting.target, "x": []}}
            )
    meta = {
        "version": "0.3.3",
        "theorycheck_format": FORMAT,
        "suite": "PBO",
        "function_id": 2,
        "function_name": "LeadingOnes",
        "maximization": True,
        "algorithm": {"name": str(setting.policy), "info": f"simulated by theorycheck, seed {seed}"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": setting.n, "path": relative, "runs": runs}],
    }
    write_text(Path(folder) / "IOHprofiler_f2_LeadingOnes.json", json.dumps(meta))
