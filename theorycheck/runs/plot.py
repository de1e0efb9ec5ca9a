"""A measured sample, drawn against the theory."""

from os import PathLike

import numpy as np

from theorycheck.display.plots import COLOURS, canvas
from theorycheck.runs.fit import Fit


def draw_sample(fit: Fit, title: str, path: str | PathLike[str]) -> None:
    """The share of runs that have finished by each time, and for logs the fixed-target curve too."""
    with canvas(path, 1 + (len(fit.targets) > 1)) as (left, *others):
        shares, times = np.linspace(0.0005, 0.9995, 500), np.sort(fit.times[:, -1])
        left.plot(np.quantile(fit.pool[:, -1], shares), shares, color=COLOURS[0], label="theory (simulated)")
        done = times[np.isfinite(times)]
        measured = {"color": COLOURS[1], "label": f"{len(times):,} measured runs"}
        left.step(
            [*done[:1], *done], np.arange(len(done) + bool(len(done))) / len(times), "--", where="post", **measured
        )
        left.axvline(fit.means[-1], color="#666666", linewidth=0.8, label="exact mean")
        left.set(xlabel="evaluations", ylabel="share of runs finished", ylim=(0, 1.02))
        left.figure.suptitle(title, fontsize=10)
        left.legend(loc="lower right")
        for right in others:
            band = 2 * np.sqrt(fit.variances / len(times))
            right.fill_between(
                fit.targets, fit.means - band, fit.means + band, color=COLOURS[0], alpha=0.2, linewidth=0
            )
            right.plot(fit.targets, fit.means, color=COLOURS[0], label="exact mean ± 2 standard errors")
            right.plot(fit.targets, fit.times.mean(axis=0), "s", color=COLOURS[1], label="measured mean")
            right.set(xlabel="target", ylabel="evaluations")
            right.legend(loc="upper left")
