"""Follow up safety instrumented functions from a plant's own maintenance records.

The names in `__all__` are the whole public library. Each is imported when it is first used, so that the
command starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

from silwatch._version import __version__ as __version__

if TYPE_CHECKING:
    from silwatch.errors import InputError, Problem
    from silwatch.methods.gamma import Gamma
    from silwatch.methods.modification import ScoredLevel, WeightedFactor, modified_rate
    from silwatch.methods.pfd.exact import PfdResult, average_pfd, exact_pfd
    from silwatch.methods.pfd.system import Component, Subsystem, System, uniform_subsystem
    from silwatch.methods.priors import (
        Facility,
        design_value,
        fleet_prior,
        prior_from_moments,
        prior_from_percentile,
        prior_from_percentiles,
        prior_from_rates,
    )
    from silwatch.plant.findings import Finding
    from silwatch.plant.model import Plant
    from silwatch.readers.load import load_plant
    from silwatch.report.assessment import assessment_report
    from silwatch.report.blank_tables import write_blank_plant
    from silwatch.report.workbook import assessment_workbook
    from silwatch.serialise import to_plain
    from silwatch.workflows.assess import assess
    from silwatch.workflows.check import check_plant
    from silwatch.workflows.demo import write_demo
    from silwatch.workflows.factors.plant_study import plant_factors
    from silwatch.workflows.factors.request import FactorRequest, Outcome
    from silwatch.workflows.factors.study import table_factors
    from silwatch.workflows.functions.results import FunctionResult
    from silwatch.workflows.group import assess_group
    from silwatch.workflows.life.plant import group_lifetimes
    from silwatch.workflows.life.table import table_lifetimes
    from silwatch.workflows.pfd.study import calculate_pfd
    from silwatch.workflows.plan import Plan, plan
    from silwatch.workflows.results import Assessment, GroupResult
    from silwatch.workflows.simulate import simulate

__all__ = [
    "Assessment",
    "Component",
    "Facility",
    "FactorRequest",
    "Finding",
    "FunctionResult",
    "Gamma",
    "GroupResult",
    "InputError",
    "Outcome",
    "PfdResult",
    "Plan",
    "Plant",
    "Problem",
    "ScoredLevel",
    "Subsystem",
    "System",
    "WeightedFactor",
    "assess",
    "assess_group",
    "assessment_report",
    "assessment_workbook",
    "average_pfd",
    "calculate_pfd",
    "check_plant",
    "design_value",
    "exact_pfd",
    "fleet_prior",
    "group_lifetimes",
    "load_plant",
    "modified_rate",
    "plan",
    "plant_factors",
    "prior_from_moments",
    "prior_from_percentile",
    "prior_from_percentiles",
    "prior_from_rates",
    "simulate",
    "table_factors",
    "table_lifetimes",
    "to_plain",
    "uniform_subsystem",
    "write_blank_plant",
    "write_demo",
]

_HOMES = {
    "errors": ("InputError", "Problem"),
    "methods.gamma": ("Gamma",),
    "methods.modification": ("ScoredLevel", "WeightedFactor", "modified_rate"),
    "methods.pfd.exact": ("PfdResult", "average_pfd", "exact_pfd"),
    "methods.pfd.system": ("Component", "Subsystem", "System", "uniform_subsystem"),
    "methods.priors": (
        "Facility",
        "design_value",
        "fleet_prior",
        "prior_from_moments",
        "prior_from_percentile",
        "prior_from_percentiles",
        "prior_from_rates",
    ),
    "plant.findings": ("Finding",),
    "plant.model": ("Plant",),
    "readers.load": ("load_plant",),
    "report.assessment": ("assessment_report",),
    "report.blank_tables": ("write_blank_plant",),
    "report.workbook": ("assessment_workbook",),
    "serialise": ("to_plain",),
    "workflows.assess": ("assess",),
    "workflows.check": ("check_plant",),
    "workflows.demo": ("write_demo",),
    "workflows.factors.plant_study": ("plant_factors",),
    "workflows.factors.request": ("FactorRequest", "Outcome"),
    "workflows.factors.study": ("table_factors",),
    "workflows.functions.results": ("FunctionResult",),
    "workflows.group": ("assess_group",),
    "workflows.life.plant": ("group_lifetimes",),
    "workflows.life.table": ("table_lifetimes",),
    "workflows.pfd.study": ("calculate_pfd",),
    "workflows.plan": ("Plan", "plan"),
    "workflows.results": ("Assessment", "GroupResult"),
    "workflows.simulate": ("simulate",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"silwatch.{home}"), name)
    raise AttributeError(f"module 'silwatch' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
