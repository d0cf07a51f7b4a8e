"""The stacked residuals of a campaign, beside the causes that best explain them."""

from metro.contributions.examination.picture import StackPicture
from metro.report.typesetting.figure import COLOURS, GREY, house_style, new_figure, saved
from metro.report.typesetting.templates import data_url

_LINES = ("-", "--", ":")  # Causes that a record cannot tell apart lie on each other.
_LINEAR_UP_TO = 2  # Half times. The rise gets half of the width, and the long decay the rest.
_TICKS = (-2, -1, 0, 0.5, 1, 1.5, 2, 3, 5, 10, 20)


def stack_plot(picture: StackPicture) -> str:
    """As a data URL. It holds no text of the user's."""
    with house_style():
        figure = new_figure(3.2, top=0.25 + 0.17 * len(picture.rivals))
        axes = figure.add_subplot()
        axes.axhline(0, color=GREY, lw=0.5)
        label = f"Mean of {picture.shots} shots, with its standard error" if picture.shots > 1 else "One shot"
        stack = axes.errorbar(
            picture.ages, 100 * picture.residuals, 100 * picture.errors, fmt="o", ms=2.5, color="black", label=label
        )
        curves = []
        for (cause, expected), colour, style in zip(picture.rivals, COLOURS[1:], _LINES, strict=False):
            curves += axes.plot(
                picture.ages, 100 * expected, color=colour, ls=style, lw=1.3, label=f"Expected from {cause}"
            )
        axes.set_xscale("symlog", linthresh=_LINEAR_UP_TO)
        ticks = [tick for tick in _TICKS if picture.ages[0] <= tick <= picture.ages[-1]]
        axes.set_xticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
        axes.set(xlabel="Time from the pulse / half time", ylabel="Residual / % of the rise")
        figure.legend(handles=[stack, *curves], loc="upper left", bbox_to_anchor=(0.08, 1.0), labelspacing=0.25)
        return data_url(saved(figure))
