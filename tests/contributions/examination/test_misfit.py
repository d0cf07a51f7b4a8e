"""The stacked residuals and their rivals, on simulated records whose true diffusivity is known."""

import numpy as np
import pytest
from faulty_records import ac_coupled, covers, delayed, error, expanded, faulty, finding, low_pass, steel, uneven
from pytest import approx
from support import certify, edit, evaluated, pages

import metro

HOT_SPOT = uneven(lambda r: 1 + 0.4 * np.exp(-((r / 0.45) ** 2)), steel(300))
FAULTS = {
    "time zero": delayed(-6e-3),
    "slower detector": low_pass(6e-3),
    "AC coupling": ac_coupled(1.5),
    "hot spot": HOT_SPOT,
    "narrow beam": uneven(lambda r: 1.0 * (r < 0.72) + 0.7 * (r >= 0.72), steel(300)),
    "nonlinear detector": lambda time, signal: 7 * np.tanh(signal / 7),
    "stray light": lambda time, signal: signal + 0.12 * signal.max() * np.exp(-time.clip(0) / 0.06) * (time > 0),
}


@pytest.mark.parametrize("rules", ["nmij", "measured"])
@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_and_covered(tmp_path, cause, rules):
    result = certify(faulty(tmp_path, rises=(4, 4, 4, 4), distort=FAULTS[cause], rules=rules))
    assert error(result) > 0.024
    assert covers(result)
    assert expanded(result) < 0.2
    message = finding(result, "model_misfit").message
    assert cause in message
    assert message.count("; or ") <= 2


@pytest.mark.parametrize("distort", [delayed(-6e-3), ac_coupled(1.0), HOT_SPOT])
def test_the_charge_is_about_the_true_bias(tmp_path, distort):
    value = certify(faulty(tmp_path, distort=distort, levels=(300, 320))).certified[0]
    charged = np.hypot(value.contributions["model"], value.contributions["fit_window"])
    assert charged == approx(abs(value.diffusivity / steel(300) - 1), rel=0.25)


def test_two_faults_at_once_are_covered(tmp_path):
    def band_pass(time, signal):
        return ac_coupled(1.2)(time, low_pass(4e-3)(time, signal))

    result = certify(faulty(tmp_path, distort=band_pass))
    assert error(result) > 0.08
    assert covers(result)


def test_a_harmless_cause_does_not_hide_another(tmp_path):
    def distort(time, signal):
        return low_pass(4e-3)(time, signal * (1 + 0.015 * signal))

    result = certify(faulty(tmp_path, distort=distort, rises=(1, 2, 3, 4, 5)))
    assert covers(result)
    assert "time zero" in finding(result, "model_misfit").message


def test_a_nonlinearity_that_the_line_takes_out_is_not_charged(tmp_path):
    result = certify(faulty(tmp_path, distort=lambda time, signal: signal * (1 + 0.012 * signal)))
    assert all(value.extrapolated and "model" not in value.contributions for value in result.certified)
    assert finding(result, "model_misfit").effect == "note"
    assert error(result) < 0.004


def test_what_the_budget_allows_for_is_not_charged_again(tmp_path):
    path = faulty(tmp_path, distort=delayed(4e-3))
    assert finding(certify(path), "model_misfit").effect == "charged"
    edit(tmp_path / "instrument.toml", '"10 us"', '"6 ms"')
    edit(path, "[material]", '[material]\ncoating = "none"')
    result = certify(path)
    assert finding(result, "model_misfit").effect == "note"
    assert covers(result)


def test_a_fault_at_one_level_leaves_the_others_alone(tmp_path):
    def when_hot(time, signal):
        return delayed(-5e-3)(time, signal) if time[-1] < 2.3 else signal

    cold, hot = certify(faulty(tmp_path, levels=(300, 700), distort=when_hot)).certified
    assert "model" not in cold.contributions
    assert hot.contributions["model"] > 0.02


def test_a_misfit_that_nothing_explains_is_bounded(tmp_path):
    def ripple(time, signal):
        return signal + 0.01 * signal.max() * np.sin(60 * time) * np.exp(-time.clip(0) / 0.3) * (time > 0)

    result = certify(faulty(tmp_path, distort=ripple))
    assert "not known" in finding(result, "model_misfit").message
    assert covers(result)


@pytest.mark.parametrize("colour", [0.0, 0.95])
def test_noise_alone_is_seldom_charged(tmp_path, colour):
    results = [certify(faulty(tmp_path / str(seed), noise=0.02, colour=colour, seed=seed)) for seed in range(12)]
    assert sum("model" in result.certified[0].contributions for result in results) <= 1


def test_a_laboratorys_own_term_named_model_is_kept(tmp_path):
    path = faulty(tmp_path)
    own = metro.Contribution("model", "Our model term", lambda series: 0.01)
    assert certify(path, contributions=[own]).certified[0].contributions["model"] == approx(0.01)
    edit(path, "[analysis]", '[contributions]\nmodel = { standard = "0.7 %" }\n[analysis]')
    assert certify(path).certified[0].contributions["model"] == approx(0.007)


def test_the_best_rival_follows_the_stack(tmp_path):
    picture = evaluated(faulty(tmp_path, distort=HOT_SPOT)).examination.picture
    cause, expected = picture.rivals[0]
    assert "hot spot" in cause
    assert np.linalg.norm(picture.residuals - expected) < 0.25 * np.linalg.norm(picture.residuals)


def test_the_documents_tell_of_the_charge(tmp_path):
    certify(faulty(tmp_path, distort=HOT_SPOT), tmp_path / "out")
    text = " ".join(pages(tmp_path / "out" / "certificate.pdf"))
    assert "Adequacy of the model" in text
    assert "(hot spot or narrow beam)" in text
    assert "report.html" not in text
    assert 'alt="Stacked residuals' in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_declared_errors_that_act_together_are_not_charged_again(tmp_path):
    def distort(time, signal):
        tilted = uneven(lambda r: 1 - 0.04 * r**2, steel(300))(time, signal)
        return delayed(-4e-3)(time, tilted) + 0.009 * time / 2.8

    path = faulty(tmp_path, distort=distort, noise=0.0005, levels=(300, 320), rules="measured")
    assert finding(certify(path), "model_misfit").effect == "charged"
    edit(tmp_path / "instrument.toml", '"10 us"', '"4.2 ms"')
    assert finding(certify(path), "model_misfit").effect == "note"


@pytest.mark.parametrize(
    ("freed", "cause"), [("time_zero", "hot spot"), ("baseline_slope", "AC coupling"), ("time_zero", "time zero")]
)
def test_a_freed_parameter_does_not_hide_a_fault(tmp_path, freed, cause):
    path = faulty(tmp_path, distort=FAULTS[cause])
    edit(path, "[analysis]", f'[analysis]\nfree = ["{freed}"]')
    result = certify(path)
    assert cause in finding(result, "model_misfit").message
    assert covers(result)
    assert expanded(result) < max(0.03, 3.5 * error(result))
