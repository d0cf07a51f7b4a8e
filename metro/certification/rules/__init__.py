"""The sets of rules, one to a module. Only the choice made here goes by their names."""

from metro.certification.rules.measured import MEASURED
from metro.certification.rules.nmij import NMIJ

RULES = {rules.name: rules for rules in (NMIJ, MEASURED)}
