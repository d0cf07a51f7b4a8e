"""The printed pages against the evidence. None of this needs today's template, except `wording`."""
