"""The interval to recommend: a policy's answer, unless a guard withholds its extension."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from silwatch.errors import refuse
from silwatch.methods.policies import POLICIES, Stage, exceeds, in_words, longest_step
from silwatch.methods.rates import RateEstimate
from silwatch.serialise import INTERNAL

Guard = Literal["little_experience", "unclassified", "not_run_once", "no_records", "function_target"]


@dataclass(frozen=True, kw_only=True)
class IntervalAdvice:
    """`rule_months` is the policy's answer, and `recommended_months` what `guard` leaves of it.

    Where the rule leaves λτ above the design's, `restoring_months` is the longest step that restores it.
    `by_policy` holds every policy's answer. `longest_months` is the most that a plan may choose,
    and `longest_guard` what keeps that below a doubling.
    """

    policy: str
    design_months: float
    current_months: float
    ideal_months: float | None
    rule_months: float
    recommended_months: float
    reason: str
    guard: Guard | None = None
    restoring_months: float | None = None
    by_policy: Mapping[str, float]
    longest_months: float = field(metadata=INTERNAL)
    longest_guard: Guard | None = field(default=None, metadata=INTERNAL)

    @property
    def extends(self) -> bool:
        return exceeds(self.recommended_months, self.current_months)


def advise_interval(
    estimate: RateEstimate, stage: Stage, *, policy: str = "sintef", if_all_du: RateEstimate | None = None
) -> IntervalAdvice:
    """Apply a policy, and the guards that need only the group's own data.

    `if_all_du` is the estimate with the group's doubtful notifications counted as DU failures.
    """
    if policy not in POLICIES:
        raise refuse(f"There is no policy '{policy}'.", f"Use {' or '.join(POLICIES)}.")
    rules = {name: rule(estimate, stage) for name, rule in POLICIES.items()}
    rule, bearable_months = rules[policy], stage.budget / estimate.rate
    above_budget = exceeds(rule.months, bearable_months)
    advice = IntervalAdvice(
        policy=policy,
        design_months=stage.design_months,
        current_months=stage.current_months,
        ideal_months=rule.ideal_months,
        rule_months=rule.months,
        recommended_months=rule.months,
        reason=rule.reason,
        restoring_months=longest_step(stage.ladder_months, bearable_months) if above_budget else None,
        by_policy={name: answer.months for name, answer in rules.items()},
        longest_months=2 * stage.current_months,
    )
    expected = stage.design_rate * estimate.hours
    if exceeds(1, expected):
        why = f"only {min(expected, 0.99):.2g} failures were expected, so having few is no evidence"
        return withhold(advice, "little_experience", why)
    if if_all_du is not None and (count := if_all_du.failures - estimate.failures):
        doubtful = "1 unclassified notification" if count == 1 else f"{count} unclassified notifications"
        why = f"it would not survive counting {doubtful} as DU"
        return withhold(advice, "unclassified", why, months=POLICIES[policy](if_all_du, stage).months)
    return advice


def withhold(advice: IntervalAdvice, guard: Guard, why: str, *, months: float = 0.0) -> IntervalAdvice:
    """Allow no extension beyond `months`, and say `why` if that changes the recommendation."""
    limit = max(months, advice.current_months)
    if guard != "function_target" and exceeds(advice.longest_months, limit):  # a plan judges functions itself
        advice = replace(advice, longest_months=limit, longest_guard=guard)
    if not exceeds(advice.recommended_months, limit):
        return advice
    outcome = "extend only to" if exceeds(limit, advice.current_months) else "keep"
    reason = (
        f"The rule allows {in_words(advice.rule_months)}, but that extension is withheld because {why}: "
        f"{outcome} {in_words(limit)}."
    )
    return replace(advice, recommended_months=limit, guard=guard, reason=reason)
