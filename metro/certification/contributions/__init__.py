"""NMIJ's ten contributions (Akoshima and Baba), one to a module, in the order of their Table 1."""

from metro.certification.contributions import (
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

NMIJ = (
    thickness.CONTRIBUTION,
    time_base.CONTRIBUTION,
    detector_response.CONTRIBUTION,
    pulse_origin.CONTRIBUTION,
    non_uniform_heating.CONTRIBUTION,
    heat_loss.CONTRIBUTION,
    drift.CONTRIBUTION,
    fit_window.CONTRIBUTION,
    extrapolation.CONTRIBUTION,
    temperature.CONTRIBUTION,
)
