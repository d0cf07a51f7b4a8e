"""Certify a campaign, and write its documents."""

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from metro._api.parallel import Progress
from metro._api.shots import judge_campaign
from metro._errors import MetroWarning, located
from metro.certification._certify import Sampling, certified_values, certify_shots
from metro.certification._contribution import Contribution
from metro.certification._results import Certification, CertifiedValue
from metro.files._access import watched
from metro.files._campaign import CampaignFiles, read_campaign
from metro.files._output import publish
from metro.files._paths import MEBIBYTE, read_bytes
from metro.files._text import decode
from metro.report._budget_csv import level_budgets, specimen_budgets
from metro.report._json import results_json

if TYPE_CHECKING:
    from metro.report._certificate import Style
    from metro.simulation._coverage import Validation


def certify(
    path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    contributions: Iterable[Contribution] = (),
    monte_carlo: bool = False,
    trials: int | None = None,
    seed: int | None = None,
) -> Certification:
    """Certify the campaign that a TOML file describes, and write the documents to `out` if it is given.

    `contributions` are added to the ten. `monte_carlo`, or a number of `trials`, also propagates the
    distributions to the certified values. Unusable input raises InputError.
    """
    files, contributions = read_campaign(Path(path)), list(contributions)
    sampling = Sampling(trials, seed) if monte_carlo or trials is not None else None
    result = evaluate(files, contributions, sampling)
    if out is not None:
        write_documents(files, result, Path(out), contributions, sampling)
    if excluded := sum(not shot.used for shot in result.shots):
        warnings.warn(f"{excluded} of {len(result.shots)} shots are excluded; see .shots", MetroWarning, stacklevel=2)
    for warning in result.warnings:
        warnings.warn(warning, MetroWarning, stacklevel=2)
    return result


def evaluate(
    files: CampaignFiles,
    contributions: Sequence[Contribution] = (),
    sampling: Sampling | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Certification:
    with watched(files.access):
        campaign, shots = judge_campaign(files, progress)
    with located(files.path):
        return certify_shots(campaign, shots, contributions, sampling)


def other_rules(result: Certification, contributions: Sequence[Contribution]) -> dict[str, Sequence[CertifiedValue]]:
    """The values under each set of rules, the campaign's own first."""
    campaign = result._campaign
    own, other = campaign.analysis.rules, "nmij" if campaign.analysis.rules == "measured" else "measured"
    values = certified_values(
        replace(campaign, analysis=replace(campaign.analysis, rules=other)), result.shots, contributions
    )
    return {own: result.certified, other: values}


def write_documents(
    files: CampaignFiles,
    result: Certification,
    out: Path,
    contributions: Sequence[Contribution] = (),
    sampling: Sampling | None = None,
    validation: "Validation | None" = None,
    sign: Callable[[bytes], bytes] = bytes,
) -> list[Path]:
    """Everything is rendered before anything is written."""
    from metro.files._evidence import gather_evidence
    from metro.report._campaign_workbook import campaign_workbook
    from metro.report._certificate import Enclosures, certificate_pdf
    from metro.report._dcc import certificate_xml
    from metro.report._html_report import report_html
    from metro.report._plots import draw_figures

    style, figures = read_style(files), draw_figures(result)
    evidence = gather_evidence(files, _options(result, contributions, sampling, validation))
    with located(files.path):
        data = {"results.json": results_json(result, validation), "certificate.xml": certificate_xml(result)}
        enclosures = Enclosures(evidence.attachments | data, evidence.files, evidence.digest, files.raw_data)
        documents = {
            "certificate.pdf": sign(certificate_pdf(result, figures, style, validation, enclosures)),
            **data,
            "report.html": report_html(result, figures, other_rules(result, contributions)),
            "budget.xlsx": campaign_workbook(result),
            "budget-levels.csv": level_budgets(result),
            "budget-specimens.csv": specimen_budgets(result),
        }
    return publish(out, documents, files.inputs)


def read_key(path: Path, passphrase: Callable[[], str]) -> Callable[[bytes], bytes]:
    """What signs a PDF. The key is no part of the evidence."""
    from metro.report._signature import signer

    with located(path):
        return signer(read_bytes(path, MEBIBYTE), passphrase)


def read_style(files: CampaignFiles) -> "Style":
    from metro.report._certificate import Style

    logo = template = None
    with watched(files.access):
        if files.logo:
            with located(files.logo):
                logo = read_bytes(files.logo, 10 * MEBIBYTE)
        if files.template:
            with located(files.template):
                template = decode(read_bytes(files.template, MEBIBYTE)).content
    return Style(logo, template)


def _options(
    result: Certification,
    contributions: Sequence[Contribution],
    sampling: Sampling | None,
    validation: "Validation | None",
) -> dict[str, object]:
    """What is needed, besides the files, to get the same results again."""
    run = result.certified[0].monte_carlo
    series = [each for value in result.certified for each in value._combination.series]
    return {
        "monte_carlo": sampling and run and (sampling.trials, run.seed),
        "validation": validation and (validation.runs, validation.seed),
        "contributions": [
            {
                **{key: getattr(own, key) for key in ("id", "title", "type", "scope")},
                "values": [(each.specimen_id, each.level.temperature, own._relative(each)) for each in series],
            }
            for own in contributions
        ],
    }
