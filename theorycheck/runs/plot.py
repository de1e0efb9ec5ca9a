"""A measured sample, drawn against the theory."""

from os import PathLike

import numpy as np

from theorycheck.display.plots import COLOURS, canvas
from theorycheck.runs.fit import Fit
from theorycheck.runs.samples import Times


def _finished_by(times: Times, stopped: Times) -> tuple[Times, Times]:
    """Kaplan and Meier's estimate of the share of runs that finish by each time."""
    from scipy import stats

    unfinished = np.isinf(times)
    curve = stats.ecdf(stats.CensoredData(times[~unfinished], right=stopped[unfinished] - 1)).cdf
    return np.append(curve.quantiles[:1], curve.quantiles), np.append(0, curve.probabilities)


def draw_sample(fit: Fit, title: str, path: str | PathLike[str]) -> None:
    """The share of runs that have finished by each time, and for logs the fixed-target curve too."""
    with canvas(path, 1 + (len(fit.targets) > 1)) as (left, *others):
        shares, times = np.linspace(0.0005, 0.9995, 500), fit.times
        left.plot(np.quantile(fit.pool[:, -1], shares), shares, color=COLOURS[0], label="theory (simulated)")
        measured = {"color": COLOURS[1], "label": f"{len(times):,} measured runs"}
        left.step(*_finished_by(fit.times[:, -1], fit.stopped), "--", where="post", **measured)
        left.axvline(fit.means[-1], color="#666666", linewidth=0.8, label="mean in theory")
        left.set(xlabel="evaluations", ylabel="share of runs finished", ylim=(0, 1.02))
        left.figure.suptitle(title, fontsize=10)
        left.legend(loc="lower right")
        for right in others:
            band = 2 * np.sqrt(fit.variances / len(times))
            right.fill_between(
                fit.targets, fit.means - band, fit.means + band, color=COLOURS[0], alpha=0.2, linewidth=0
            )
            right.plot(fit.targets, fit.means, color=COLOURS[0], label="theory ± 2 standard errors")
            right.plot(fit.targets, fit.times.mean(axis=0), "s", color=COLOURS[1], label="measured mean")
            right.set(xlabel="target", ylabel="evaluations")
            right.legend(loc="upper left")
