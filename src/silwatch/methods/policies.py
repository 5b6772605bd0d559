"""The published rules for a group's next test interval. Intervals are in months."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from silwatch.methods.gamma import Gamma
from silwatch.methods.rates import RateEstimate

LADDER_MONTHS: tuple[float, ...] = (1, 3, 6, 9, 12, 18, 24, 36)
EXPERIENCE_RATIO = 2.5

_TOLERANCE = 1e-9
# The 70 % point of a gamma with shape 1, over its mean: 1.204.
_P70_OVER_MEAN = -math.log(0.3)


@dataclass(frozen=True, kw_only=True)
class Stage:
    """What a review starts from. The budget λ₀τ₀ is the design's, however often the interval has changed."""

    design_rate: float
    design_months: float
    current_months: float
    ladder_months: Sequence[float] = LADDER_MONTHS
    experience_ratio: float = EXPERIENCE_RATIO

    @property
    def budget(self) -> float:
        return self.design_rate * self.design_months


@dataclass(frozen=True)
class Rule:
    """A policy's answer, and why in one sentence."""

    ideal_months: float | None
    months: float
    reason: str


def exceeds(value: float, limit: float) -> bool:
    """Whether `value` is above `limit` by more than rounding."""
    return value > limit * (1 + _TOLERANCE)


def longest_step(ladder: Sequence[float], limit: float) -> float | None:
    """The longest step that is at most `limit`."""
    return max((step for step in ladder if not exceeds(step, limit)), default=None)


def in_words(months: float) -> str:
    """A number of months with its unit."""
    figure = f"{round(months, 1):g}" if months >= 1 else f"{months:.2g}"
    return f"{figure} month{'' if figure == '1' else 's'}"


def sintef_rule(estimate: RateEstimate, stage: Stage) -> Rule:
    """Hauge, step 4: keep λτ as designed, and double or halve only if the whole 90 % interval agrees."""
    ideal, current = stage.budget / estimate.rate, stage.current_months
    if estimate.hours == 0 and estimate.failures == 0:
        return Rule(ideal, current, "There are no hours in service to judge by, so the interval stays.")
    if exceeds(ideal, current):
        months, why = _extension(ideal, estimate, stage)
    elif exceeds(current, ideal):
        months, why = _shortening(ideal, estimate, stage)
    else:
        months, why = current, "that is the current interval"
    return Rule(ideal, months, _sentence("The updated rate", ideal, why, months, current))


def _extension(ideal: float, estimate: RateEstimate, stage: Stage) -> tuple[float, str]:
    current, ladder = stage.current_months, stage.ladder_months
    why = "the rule takes the longest step within that"
    if not exceeds(2 * current, ideal):
        if exceeds(stage.budget / current, estimate.upper):
            why = "its whole 90 % interval is better than needed, and one review may at most double"
        else:
            ladder = [step for step in ladder if exceeds(2 * current, step)]
            why = "its 90 % interval is too wide to support doubling"
    return max(current, longest_step(ladder, min(ideal, 2 * current)) or current), why


def _shortening(ideal: float, estimate: RateEstimate, stage: Stage) -> tuple[float, str]:
    current = stage.current_months
    steps = [step for step in stage.ladder_months if not exceeds(max(ideal, current / 2), step)]
    why = "the rule rounds that up to a step"
    if not exceeds(ideal, current / 2):
        if exceeds(estimate.lower, stage.budget / current):
            why = "its whole 90 % interval is worse than needed, and one review may at most halve"
        else:
            steps = [step for step in steps if exceeds(step, current / 2)]
            why = "its 90 % interval is too wide to support halving"
    if not steps:
        return min(current, max(stage.ladder_months)), "the ladder has no step that long"
    return min(current, *steps), why


def percentile_rule(estimate: RateEstimate, stage: Stage) -> Rule:
    """Bjartnes 8.2 and 8.3: scale the interval by the 70 % point of the operating data alone."""
    current = stage.current_months
    if not (estimate.failures and estimate.hours):
        return Rule(None, current, "Without failures the data alone give no rate, so the interval stays.")
    data = Gamma(estimate.failures, estimate.hours)
    ratio = data.quantile(0.95) / data.mean
    if exceeds(ratio, stage.experience_ratio):
        reason = (
            f"The data's 95 % point is {ratio:.2f} times their mean, and experience suffices from "
            f"{stage.experience_ratio:g} down, so the interval stays."
        )
        return Rule(None, current, reason)
    ideal = _P70_OVER_MEAN * stage.budget / data.quantile(0.7)
    ceiling = current + min(current / 2, 6)
    step = longest_step(stage.ladder_months, min(ideal, ceiling))
    why = "the rule takes the longest step within that"
    if exceeds(current, ideal):
        months = min(current, step or min(stage.ladder_months))
        why = why if step else "the ladder has no step that short"
    else:
        months = max(current, step or current)
        why = "one increase is at most 50 % and 6 months" if exceeds(ideal, ceiling) else why
    return Rule(ideal, months, _sentence("The data's 70 % point", ideal, why, months, current))


def _sentence(basis: str, ideal: float, why: str, months: float, current: float) -> str:
    if exceeds(months, current) or exceeds(current, months):
        outcome = f"{'extend' if months > current else 'shorten'} to {in_words(months)}"
    else:
        outcome = f"keep {in_words(current)}"
    return f"{basis} gives the design's PFD at {in_words(ideal)}; {why}: {outcome}."


POLICIES: Mapping[str, Callable[[RateEstimate, Stage], Rule]] = {
    "sintef": sintef_rule,
    "percentile": percentile_rule,
}
