"""The sets of rules, one to a module. Only the choice made here goes by their names."""

from metro.certification.campaign import Campaign
from metro.certification.rules.measured import MEASURED
from metro.certification.rules.nmij import NMIJ
from metro.certification.rules.rule_set import Rules

RULES = {rules.name: rules for rules in (NMIJ, MEASURED)}


def rules_of(campaign: Campaign) -> Rules:
    return RULES[campaign.analysis.rules]
