"""Uncertainty budgets and certificates for laser-flash thermal diffusivity.

The names in `__all__` are the whole public interface. They load on first use, so that importing
metro costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from metro.errors import InputError, MetroWarning
from metro.version import __version__

if TYPE_CHECKING:
    from metro import contributions
    from metro.api.budget import read_budgets, write_budgets
    from metro.api.campaign.flash_budget import FlashBudget, certify
    from metro.api.campaign.result import Result
    from metro.api.fit import fit, point_methods
    from metro.api.sweep.run import sweep
    from metro.contributions.contribution import Contribution
    from metro.files.campaign.campaign_keys import Campaign, Specimen
    from metro.files.campaign.in_memory import read_campaign
    from metro.files.campaign.instrument_file import Instrument
    from metro.files.campaign.shot import Shot
    from metro.files.records.one_record import read_record
    from metro.gum.budget import Budget
    from metro.gum.curves.fitting import calibration_curve, straight_line
    from metro.gum.studies.groups import readings_in_groups
    from metro.gum.type_a import read_together, type_a
    from metro.gum.type_b import type_b
    from metro.units.own import own_units

__all__ = [
    "Budget",
    "Campaign",
    "Contribution",
    "FlashBudget",
    "InputError",
    "Instrument",
    "MetroWarning",
    "Result",
    "Shot",
    "Specimen",
    "__version__",
    "calibration_curve",
    "certify",
    "contributions",
    "fit",
    "own_units",
    "point_methods",
    "read_budgets",
    "read_campaign",
    "read_record",
    "read_together",
    "readings_in_groups",
    "straight_line",
    "sweep",
    "type_a",
    "type_b",
    "write_budgets",
]

_HOMES = {
    "Budget": "metro.gum.budget",
    "Campaign": "metro.files.campaign.campaign_keys",
    "Contribution": "metro.contributions.contribution",
    "FlashBudget": "metro.api.campaign.flash_budget",
    "Instrument": "metro.files.campaign.instrument_file",
    "Result": "metro.api.campaign.result",
    "Shot": "metro.files.campaign.shot",
    "Specimen": "metro.files.campaign.campaign_keys",
    "calibration_curve": "metro.gum.curves.fitting",
    "certify": "metro.api.campaign.flash_budget",
    "fit": "metro.api.fit",
    "own_units": "metro.units.own",
    "readings_in_groups": "metro.gum.studies.groups",
    "point_methods": "metro.api.fit",
    "read_budgets": "metro.api.budget",
    "read_campaign": "metro.files.campaign.in_memory",
    "read_record": "metro.files.records.one_record",
    "write_budgets": "metro.api.budget",
    "read_together": "metro.gum.type_a",
    "straight_line": "metro.gum.curves.fitting",
    "sweep": "metro.api.sweep.run",
    "type_a": "metro.gum.type_a",
    "type_b": "metro.gum.type_b",
}


def __getattr__(name: str) -> Any:
    if name == "contributions":
        return import_module("metro.contributions")
    if name not in _HOMES:
        raise AttributeError(f"module 'metro' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
