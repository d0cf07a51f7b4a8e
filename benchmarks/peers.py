"""GUM H.1 with a million trials in other packages, in nm and K. Run as a program, it uses Suncal."""

from collections.abc import Callable

TRIALS = 10**6


def metrolopy_h1() -> Callable[[], object]:
    """The mean, the standard deviation and the interval. The inputs are normal or bounded, as metro samples them."""
    from metrolopy import ArcSinDist, UniformDist, gummy

    def bounded(centre: float, half_width: float) -> gummy:
        return gummy(UniformDist(center=centre, half_width=half_width))

    standard, difference = gummy(50_000_623, 25), gummy(215, 5.8) + gummy(0, 3.9) + gummy(0, 6.7)
    theta = gummy(-0.1, 0.2) + gummy(ArcSinDist(center=0, half_width=0.5))
    length = standard + difference - standard * (bounded(0, 1e-6) * theta + bounded(11.5e-6, 2e-6) * bounded(0, 0.05))
    length.p = 0.99

    def run() -> object:
        gummy.simulate([length], TRIALS)
        return length.xsim, length.usim, length.cisim

    return run


def suncal_h1() -> object:
    from suncal import Model

    model = Model("l = ls + d - ls*(da*th + a*dt)")
    model.var("ls").measure(50_000_623).typeb(std=25)
    model.var("d").measure(215).typeb(std=5.8).typeb(std=3.9).typeb(std=6.7)
    model.var("th").measure(-0.1).typeb(std=0.2).typeb(dist="arcsine", a=0.5)
    for name, centre, half_width in (("da", 0, 1e-6), ("a", 11.5e-6, 2e-6), ("dt", 0, 0.05)):
        model.var(name).measure(centre).typeb(dist="uniform", a=half_width)
    result = model.calculate(samples=TRIALS).montecarlo
    return result.uncertainty, result.expand(conf=0.99)


if __name__ == "__main__":
    print(suncal_h1())
