"""The measured rules: NMIJ's ten contributions, each evaluated from the campaign's own evidence.

Where that evidence is lacking, as in a table of results, a contribution falls back on NMIJ's evaluation.
"""

from metro.certification.rules.nmij import NMIJ
from metro.certification.rules.rule_set import Rules
from metro.certification.steps.rule_choices import Choices
from metro.contributions import (
    between_specimens,
    detector_response,
    drift,
    extrapolation,
    fit_window,
    heat_loss,
    non_uniform_heating,
    pulse_origin,
    temperature,
    thickness,
    time_base,
)

MEASURED = Rules(
    name="measured",
    as_published=False,
    rough=NMIJ,
    contributions=(
        # 2u(L)/L, from the gauge, the readings and the expansion.
        thickness.CONTRIBUTION,
        # The clock's statement, by what a delay does to the fit.
        time_base.AS_A_DELAY,
        # The uncertainty of the response time, likewise.
        detector_response.AS_A_DELAY,
        # The fit repeated with time zero moved by its uncertainty.
        pulse_origin.CONTRIBUTION,
        # The uncertainty of the measured profile, which the fit models.
        non_uniform_heating.FROM_THE_PROFILE,
        # The spread of models that differ in the rim's loss.
        heat_loss.SPREAD_OF_MODELS,
        # The uncertainty of the measured drift.
        drift.AFTER_CORRECTION,
        # The spread over windows and record lengths that noise does not explain.
        fit_window.BEYOND_NOISE,
        # The intercept's standard error, and any curvature.
        extrapolation.BY_STANDARD_ERROR,
        # |d ln α/dT| × (the thermometer, and the error of its mean reading).
        temperature.WITH_STANDARD_ERROR,
        # Any spread that the specimens' own errors leave.
        between_specimens.CONTRIBUTION,
    ),
    choices=Choices(
        weigh_shots=True,
        lift_biot_bound=True,
        correct_drift=True,
        correct_timing=True,
        compare_with_covariance=True,
        departure_term=temperature.function_misfit,
    ),
)
