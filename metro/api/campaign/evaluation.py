"""Evaluate a loaded campaign. The commands, the workbench and `FlashBudget` all come this way."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from metro.api.campaign.shots import judge_campaign
from metro.api.parallel import Progress
from metro.certification.certify import Sampling, certify_shots
from metro.certification.findings.acceptance import NEVER_ACCEPTED, can_be_accepted
from metro.certification.results import Certification
from metro.certification.rules import RULES, Rules
from metro.certification.samples import evaluate_samples
from metro.certification.steps.set_points import Reading
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.size_limits import require_size_within_limits
from metro.errors import InputError, Key, located, quoted, suggest
from metro.files.campaign.campaign_file import CampaignFiles
from metro.measurement.campaign import LoadedCampaign
from metro.report.findings import finding_names, holds


def evaluate(
    files: CampaignFiles,
    rules: Rules | None = None,
    sampling: Sampling | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    judge: Callable[[CampaignFiles], tuple[LoadedCampaign, list[JudgedShot]]] | None = None,
    *,
    in_spite_of_holds: bool = False,
) -> Certification:
    """The `rules` are by default those that the campaign names. A `judge` gives the shots from what it has kept.

    An issued campaign with a hold is refused. Only what judges a certificate that is out asks for its result even so.
    """
    _refuse_too_large(files)
    with located(files.path):
        _require_acceptable(files.campaign.accept)
        if files.campaign.report and sampling:
            raise InputError("a test report takes no Monte Carlo evaluation; run it without one")
    campaign, shots = judge(files) if judge else judge_campaign(files, progress, executor)
    with located(files.path):
        rules = RULES[campaign.analysis.rules] if rules is None else rules
        if campaign.report:
            result = evaluate_samples(campaign, shots, rules)
        else:
            result = certify_shots(campaign, shots, rules, sampling)
        if not in_spite_of_holds:
            _refuse_to_issue_with_holds(result)
    return result


def one_sample(result: Certification) -> Certification:
    """For what treats all specimens as one material."""
    if len(result.samples) > 1:
        raise InputError("this test report is of several samples; keep only one of them in the campaign")
    return result.samples[0] if result.samples else result


def _refuse_too_large(files: CampaignFiles) -> None:
    """By the shots table alone, before any shot is fitted. Temperatures that only the records hold count afterwards."""
    listed = [
        Reading(row.stated.temperature, row.specimen, row.run, row.level)
        for row in files.rows
        if row.stated.temperature and row.use is not False
    ]
    with located(files.path):
        require_size_within_limits(files.campaign, listed)


def _require_acceptable(names: Iterable[str]) -> None:
    known = finding_names()
    for name in names:
        if name in NEVER_ACCEPTED:
            raise InputError("this hold cannot be accepted; supply what is lacking", Key("certificate.accept", name))
        if name not in known:
            remedy = suggest(name, sorted(known - NEVER_ACCEPTED))
            if not remedy.startswith("did you mean"):  # All the names would be of no help.
                remedy = "run a draft, and take the name that stands before its hold"
            raise InputError(f"no finding is named {quoted(name)}; {remedy}", Key("certificate.accept"))


def _refuse_to_issue_with_holds(result: Certification) -> None:
    if result.campaign.details.status != "issued" or not (reasons := holds(result)):
        return
    lines = ['[certificate] status: it cannot be "issued" until these are put right:']
    lines += [f"  {reason}" for reason in reasons]
    names = dict.fromkeys(finding.name for finding in result.findings if finding.blocks and can_be_accepted(finding))
    if names:
        entries = ", ".join(f'{name} = "<reason>"' for name in names)
        lines.append("A signatory who has examined a hold may accept it, with a reason that the certificate prints.")
        lines.append(f"For that, write under [certificate]: accept = {{ {entries} }}")
    raise InputError("\n".join(lines))
