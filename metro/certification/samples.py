"""A test report: each sample is evaluated as a campaign of its own, so that none bears on another's value."""

from collections.abc import Sequence
from dataclasses import replace

from metro.certification.certify import certify_shots
from metro.certification.results import Certification
from metro.certification.rules import Rules
from metro.certification.steps.shots import JudgedShot
from metro.errors import located
from metro.measurement.campaign import LoadedCampaign, Sample
from metro.measurement.finding import Finding


def evaluate_samples(campaign: LoadedCampaign, shots: Sequence[JudgedShot], rules: Rules) -> Certification:
    """The result lists the samples' values one sample after another, and keeps each sample's own result."""
    assert campaign.report
    results = {}
    judged = list(shots)
    for sample in campaign.report.samples:
        places = [place for place, entry in enumerate(campaign.shots) if entry.specimen.id in sample.specimens]
        with located(f"sample {sample.name}"):
            result = certify_shots(_alone(campaign, sample), [shots[place] for place in places], rules)
        for place, shot in zip(places, result.shots, strict=True):
            judged[place] = shot
        results[sample.name] = result
    samples = tuple(results.values())
    return Certification(
        campaign=campaign,
        rules=rules,
        certified=tuple(value for result in samples for value in result.certified),
        shots=tuple(judged),
        function=None,
        band=None,
        trend=None,
        timing=samples[0].timing if len(samples) == 1 else None,
        indicative=tuple(value for result in samples for value in result.indicative),
        findings=_findings(results),
        reported=tuple(row for result in samples for row in result.reported),
        samples=samples,
    )


def _alone(campaign: LoadedCampaign, sample: Sample) -> LoadedCampaign:
    assert campaign.report
    return replace(
        campaign,
        specimens=tuple(specimen for specimen in campaign.specimens if specimen.id in sample.specimens),
        shots=tuple(entry for entry in campaign.shots if entry.specimen.id in sample.specimens),
        report=replace(campaign.report, samples=(sample,)),
    )


def _findings(results: dict[str, Certification]) -> tuple[Finding, ...]:
    """A finding is given once. It names its samples, unless it concerns them all."""
    concerned: dict[Finding, dict[str, None]] = {}
    for name, result in results.items():
        for finding in result.findings:
            concerned.setdefault(finding, {})[name] = None
    findings = []
    for finding, names in concerned.items():
        if len(names) == len(results):
            findings.append(finding)
        elif finding.name != "nothing_to_accept":  # Another sample needs that reason.
            findings.append(replace(finding, samples=tuple(names)))
    return tuple(findings)
