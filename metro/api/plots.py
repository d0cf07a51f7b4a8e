"""Write the figures of `metro fit --plot`."""

import re
from collections.abc import Sequence
from pathlib import Path

from metro.certification.steps.shots import JudgedShot
from metro.errors import InputError
from metro.files.disk.output import publish, publish_named
from metro.report.review.report_page import shots_html
from metro.report.shots.fit_plot import shot_figures


def write_plots(shots: Sequence[JudgedShot], target: Path, inputs: Sequence[Path]) -> list[Path]:
    """A PDF or HTML file holds all shots. Pictures are one to a shot, and named after it if need be."""
    drawn = [shot for shot in shots if shot.trace]
    format_ = "" if target.is_dir() else target.suffix.casefold().lstrip(".")
    if format_ not in ("", "png", "svg", "pdf", "html"):
        raise InputError(f"--plot: {target} must end in .png, .svg, .pdf or .html, or be a folder")
    if not drawn:
        return []
    figures = [shots_html(shots)] if format_ == "html" else shot_figures(drawn, format_ or "png")
    if format_ and len(figures) == 1:
        return publish_named({target: figures[0]}, inputs)
    stems = [re.sub(r"[^\w.-]+", "-", Path(shot.file).stem) for shot in drawn]
    if len(set(stems)) < len(stems):
        stems = [f"{number}-{stem}" for number, stem in enumerate(stems, start=1)]
    names = [f"{target.stem}-{stem}{target.suffix}" if format_ else f"{stem}.png" for stem in stems]
    return publish(target.parent if format_ else target, dict(zip(names, figures, strict=True)), inputs)
