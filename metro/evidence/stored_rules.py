"""The budget that a certificate was made with, as its archive records it. No code is stored, only figures."""

from typing import Any, Literal

from pydantic import BaseModel, Field, model_validator

from metro.certification.own_contribution import OwnContribution, Record
from metro.certification.rules import CLASSES, RULES, Rules
from metro.contributions.contribution import Contribution, Sharing, choices_of
from metro.errors import InputError, quoted


class _Rule(BaseModel):
    name: str
    choices: dict[str, bool | float]

    @classmethod
    def of(cls, rule: Contribution) -> "_Rule":
        return cls(name=type(rule).__name__, choices=choices_of(rule, type(rule)))

    def contribution(self) -> Contribution:
        if self.name not in CLASSES:
            raise InputError(f"this release has no contribution {quoted(self.name)}")
        choices: dict[str, Any] = self.choices
        return CLASSES[self.name](**choices)


class _Own(BaseModel):
    id: str
    title: str
    type: str
    scope: Sharing
    rule: _Rule | None = None
    uncertainties: Record
    corrections: Record = {}

    @model_validator(mode="before")
    @classmethod
    def _from_first_format(cls, keys: Any) -> Any:
        """Before 0.4.0, `values` had a row of specimen, temperature and uncertainty for each series."""
        if not (isinstance(keys, dict) and isinstance(keys.get("values"), list)):
            return keys
        record: Record = {}
        for specimen, kelvin, relative in _Rows(rows=keys["values"]).rows:
            record.setdefault(specimen, {})[kelvin] = relative
        return keys | {"uncertainties": record}

    @classmethod
    def of(cls, own: OwnContribution) -> "_Own":
        rule = _Rule.of(own.rule) if own.rule else None
        records = {"uncertainties": own.uncertainties, "corrections": own.corrections}
        return cls(id=own.id, title=own.title, type=own.type, scope=own.sharing, rule=rule, **records)

    def contribution(self) -> Contribution:
        rule = self.rule.contribution() if self.rule else None
        return OwnContribution(self.id, self.title, self.type, self.scope, rule, self.uncertainties, self.corrections)


class _Rows(BaseModel):
    rows: list[tuple[str, float, float | None]]


class StoredRules(BaseModel):
    """How it differs from the set of rules `basis`, which is the campaign's own if it is None."""

    basis: Literal["nmij", "measured"] | None = None
    without: list[str] = Field(default=[], max_length=100)
    changed: list[_Rule] = Field(default=[], max_length=100)
    contributions: list[_Own] = Field(default=[], max_length=100)

    @classmethod
    def of(cls, rules: Rules) -> "StoredRules":
        others = [each for each in rules.contributions if each not in RULES[rules.basis].contributions]
        return cls.model_validate(
            {
                "basis": rules.basis,
                "without": rules.modified,
                "changed": [_Rule.of(each) for each in others if not isinstance(each, OwnContribution)],
                "contributions": [_Own.of(each) for each in others if isinstance(each, OwnContribution)],
            }
        )

    def rules(self, of_the_campaign: str) -> Rules:
        kept = [each for each in RULES[self.basis or of_the_campaign].contributions if each.id not in self.without]
        changed = [each.contribution() for each in self.changed]
        return Rules([*kept, *changed, *(each.contribution() for each in self.contributions)])
