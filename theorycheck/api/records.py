"""What results share for showing themselves, at the command line and in a notebook."""

from decimal import Decimal
from typing import Any

from theorycheck.display.notebook import record_html
from theorycheck.model.numbers import readable

_LONG, _SHORT_MANTISSA = 10**16, 12


class Record:
    """A result that is shown as named values, with remarks below them."""

    def fields(self) -> dict[str, Any]:
        """None is left out."""
        raise NotImplementedError

    def remarks(self) -> list[str]:
        return []

    def _repr_html_(self) -> str:
        return record_html(self.fields(), self.remarks())


def compact(count: int | None) -> int | str | None:
    """A whole number, exactly, without a long row of zeros.

    >>> compact(10**9), compact(25 * 10**99)
    (1000000000, '2.5e+100')
    """
    if count is None or count < _LONG or len(digits := str(count).rstrip("0")) > _SHORT_MANTISSA:
        return count
    return f"{Decimal(count):.{len(digits) - 1}e}"


def setting_fields(result: Any) -> dict[str, Any]:
    counts = {"n": result.n, "target": result.target, "tau": result.tau}
    return {"policy": str(result.policy), **{name: compact(count) for name, count in counts.items()}}


def heading(result: Any) -> str:
    """The start of a `repr`."""
    return f"{type(result).__name__} of {result.policy} at n = {readable(result.n)}"


def stuck_remarks(level: int | None) -> list[str]:
    return [] if level is None else [f"The policy cannot leave level {level:,}, so its mean beyond that is infinite."]
