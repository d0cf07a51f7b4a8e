"""Limits on a campaign, which bound the time and memory that its certificate can take.

Through the temperature function, every certified value depends on every error of every series. So the budgets grow as
the levels times the errors, and the pages as the series and the excluded shots. docs/speed.md has the figures.
"""

from collections.abc import Sequence

from metro.certification.steps.levels import group_readings
from metro.certification.steps.set_points import Reading
from metro.certification.steps.shots import JudgedShot
from metro.errors import InputError
from metro.measurement.campaign import LoadedCampaign

MAX_LEVELS = 200
MAX_SERIES = 2000
MAX_STATED_TERMS = MAX_SERIES * MAX_LEVELS  # As many as the series' own scatter can put into the budgets.
MAX_SET_ASIDE = 10_000


def require_size_within_limits(campaign: LoadedCampaign, readings: Sequence[Reading]) -> None:
    """There is a reading for each shot. Those of a reference specimen do not count."""
    ids = {specimen.id for specimen in campaign.specimens}
    counted = [reading for reading in readings if reading.specimen in ids]
    groups = group_readings(counted)
    levels = len(groups)
    specimens = len({reading.specimen for reading in counted})
    series = sum(len({reading.specimen for reading in group}) for group in groups)
    if levels > MAX_LEVELS:
        raise InputError(f"there are {levels} temperature levels, and the limit is {MAX_LEVELS}")
    if series > MAX_SERIES:
        raise InputError(
            f"{specimens} specimens at {levels} temperature levels make {series:,} series (one specimen at one "
            f"level), and the limit is {MAX_SERIES:,}; divide the campaign by specimens or by range of temperature"
        )
    errors_by_scope = {"all": 1, "specimen": specimens, "level": levels, "series": series}
    errors = sum(errors_by_scope[term.scope] for term in campaign.stated_terms)
    if errors * levels > MAX_STATED_TERMS:
        raise InputError(
            f"[contributions]: by their scopes these are {errors:,} separate errors, and with {levels} temperature "
            f"levels the limit is {MAX_STATED_TERMS // levels:,}; combine the contributions that have one scope"
        )


def require_few_set_aside(shots: Sequence[JudgedShot]) -> None:
    """Annex D has a row for each shot that is excluded, or is kept in spite of its flags."""
    count = sum(1 for shot in shots if shot.reason)
    if count > MAX_SET_ASIDE:
        raise InputError(
            f"{count:,} shots are excluded or kept in spite of their flags, and a certificate lists at most "
            f"{MAX_SET_ASIDE:,}; divide the campaign"
        )
