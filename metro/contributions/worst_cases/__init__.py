"""What is charged where a campaign leaves evidence out, so that leaving it out never makes U smaller.

`examination/ordinary.py` states the cases. Each is a Gap, so a laboratory's own statement can take its place.
"""
