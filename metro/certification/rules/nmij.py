"""NMIJ's rules: the ten contributions of Akoshima and Baba, in the order of their Table 1.

R(a) is a rectangular distribution of half-width a. Each evaluation is in the module that its line names.
"""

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

NMIJ = Rules(
    name="nmij",
    as_published=True,
    contributions=(
        # 2u(L)/L, from the gauge, the readings and the expansion.
        thickness.CONTRIBUTION,
        # The clock's statement, over the half time.
        time_base.OVER_HALF_TIME,
        # R(response time / half time).
        detector_response.OVER_HALF_TIME,
        # The fit repeated with time zero moved by its uncertainty.
        pulse_origin.CONTRIBUTION,
        # The instrument record's figure.
        non_uniform_heating.AS_STATED,
        # R(5 % of the correction for heat loss).
        heat_loss.SHARE_OF_CORRECTION,
        # The fit repeated with the stated drift added.
        drift.UNCORRECTED,
        # The spread over twelve choices of what is fitted.
        fit_window.WHOLE_SPREAD,
        # The shots' standard deviation about the line to zero energy.
        extrapolation.BY_SCATTER,
        # |d ln α/dT| × (the thermometer, and the scatter of its readings).
        temperature.WITH_SCATTER,
        # Beyond NMIJ's ten: any spread that the specimens' own errors leave.
        between_specimens.CONTRIBUTION,
    ),
    choices=Choices(
        weigh_shots=False,
        lift_biot_bound=False,
        correct_drift=False,
        correct_timing=False,
        compare_with_covariance=False,
        departure_term=temperature.function_scatter_or_misfit,
    ),
)
