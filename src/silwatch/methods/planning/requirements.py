"""What a function asks of its groups' intervals, and what one failed choice says about others.

A PFD need not fall with a shorter interval, so nothing here assumes that it does. What does hold: when one
interval divides another, it has all the other's tests and more, so its PFD is at no time higher.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

# Per group, the cost of each interval that it may have.
Costs = Mapping[str, Mapping[float, float]]
# An interval for each group.
Choice = Mapping[str, float]
# The intervals of a requirement's own groups, in their order.
Steps = tuple[float, ...]
# No choice may have every one of these groups at one of these intervals.
Exclusion = Mapping[str, frozenset[float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Requirement:
    """Met at a confidence when `load(steps, confidence)` is below 1. The load never falls with confidence.

    `floor` is a quick lower bound on the load at any confidence. `slack` is the greatest share by which the
    load may fall when intervals grow from these to multiples of them. Of a change in the interval of a
    `rigid` group nothing is assumed at all.
    """

    groups: tuple[str, ...]
    load: Callable[[Steps, float], float]
    floor: Callable[[Steps], float] = lambda _: 0.0
    slack: Callable[[Steps], float] = lambda _: 0.0
    rigid: frozenset[str] = frozenset()

    def steps(self, choice: Choice) -> Steps:
        """This requirement's part of a choice."""
        return tuple(choice[group] for group in self.groups)

    def fails(self, choice: Choice, confidence: float, *, with_multiples: bool = False) -> bool:
        """Whether the choice fails; `with_multiples`, by so much that all multiples of it do."""
        steps = self.steps(choice)
        kept = 1 - self.slack(steps) if with_multiples else 1.0
        return self.floor(steps) * kept >= 1 or not self.load(steps, confidence) * kept < 1


def divides(shorter: float, longer: float) -> bool:
    """Whether each test of the longer interval is also one of the shorter."""
    return math.isclose(longer, round(longer / shorter) * shorter, rel_tol=1e-12)


def exclusion(requirement: Requirement, choice: Choice, confidence: float, costs: Costs) -> Exclusion:
    """As many choices as can be ruled out along with one that fails.

    Each group in turn moves to the shortest divisor of its interval at which the requirement still fails;
    all multiples of the result then fail too. A group whose every interval is such a multiple drops out.
    """
    root = {group: choice[group] for group in requirement.groups}
    excluded = {group: frozenset([step]) for group, step in root.items()}
    free = [group for group in root if group not in requirement.rigid]
    # Cheap groups first: theirs are the intervals that the solver would otherwise try one by one.
    for group in sorted(free, key=lambda group: costs[group][choice[group]]):
        for step in sorted(costs[group]):
            if step >= root[group]:
                break
            trial = {**root, group: step}
            if divides(step, root[group]) and requirement.fails(trial, confidence, with_multiples=True):
                root = trial
    if requirement.fails(root, confidence, with_multiples=True):
        excluded |= {group: frozenset(s for s in costs[group] if divides(root[group], s)) for group in free}
    return {group: steps for group, steps in excluded.items() if len(steps) < len(costs[group])}
