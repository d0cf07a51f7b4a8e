"""The names of the worst cases in a budget."""

from metro.languages import Phrase

HEATING = Phrase("term.assumed_heating")
DRIFT_ON_WEAK_RISE = Phrase("term.drift_on_weak_rise")
NONLINEARITY = Phrase("term.assumed_nonlinearity")
PULSE = Phrase("term.assumed_pulse")
SHAPE = Phrase("term.assumed_shape")
RIM = Phrase("term.assumed_rim")
LIT_SHARE = Phrase("term.assumed_lit_share")

ALL = (HEATING, DRIFT_ON_WEAK_RISE, NONLINEARITY, PULSE, SHAPE, RIM, LIT_SHARE)
