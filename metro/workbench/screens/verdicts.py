"""Asking for the reason to exclude shots, or to keep them in spite of their flags."""

from collections.abc import Callable

from metro.workbench.campaign.shot_edits import Verdict, save_verdicts
from metro.workbench.visit import Visit


async def give_verdict(
    visit: Visit, use: str, subject: str, verdicts: Callable[[str], list[Verdict]], earlier: str = ""
) -> None:
    """`verdicts` makes them for a reason. Leaving a shot to the checks again needs none.

    The `earlier` reason is offered as its start.
    """

    async def save(reason: str) -> None:
        await visit.bench.change(save_verdicts, verdicts(reason))

    if use == "exclude":
        visit.ask_reason(f"Exclude {subject}?", "The report lists it with your reason.", "Exclude", save, earlier)
    elif use == "keep":
        guidance = "The checks would exclude it. The report says that it is kept on your instruction."
        visit.ask_reason(f"Keep {subject}?", guidance, "Keep", save, earlier)
    else:
        await visit.attempt(save(""))
