"""The proof-test intervals that need the least work while every function meets its target."""

from silwatch.workflows.plan.planner import plan
from silwatch.workflows.plan.results import Plan

__all__ = ["Plan", "plan"]
