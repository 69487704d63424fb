"""A figure with its uncertainty."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and its standard error, which is 0 for an exact value.

    Where several methods could have been used, `method` names the one that was, and `samples`
    counts the draws behind the value.
    """

    value: float
    se: float
    method: str | None = field(default=None, kw_only=True)
    samples: int | None = field(default=None, kw_only=True)

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        digits = ",.0f" if abs(self.value) >= 1000 else ".4g"
        return f"{self.value:{digits}} ± {self.se:{',.0f' if self.se >= 100 else '.2g'}}"

    def to_dict(self) -> dict[str, float | None]:
        """The form used in JSON summaries; what cannot be estimated is None."""
        pair = {"value": self.value, "se": self.se}
        return {name: float(x) if math.isfinite(x) else None for name, x in pair.items()}
