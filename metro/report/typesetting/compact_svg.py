"""Matplotlib's SVG with each label, and each set of markers, as one path.

Matplotlib refers to an outline for every letter and marker, and WeasyPrint works out the style of each anew. That takes
as long as all the rest of a certificate.
"""

import re
from itertools import groupby
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

OWN_PLOT = "metro-plot"  # The id of a figure. Any other drawing, such as a logo, is left as it is.
_SVG = "{http://www.w3.org/2000/svg}"
_HREF = "{http://www.w3.org/1999/xlink}href"
_POINT = re.compile(r"(-?[\d.]+) (-?[\d.]+)")


def compact_svg(svg: bytes) -> bytes:
    if f'<g id="{OWN_PLOT}">'.encode() not in svg:
        return svg
    root = ElementTree.fromstring(svg)
    outlines = {f"#{element.get('id')}": element for element in root.iter(f"{_SVG}path")}

    def style_of(element: Element) -> str | None:
        """None for anything but the use of an outline."""
        if (outline := outlines.get(element.get(_HREF, ""))) is None:
            return None
        return "; ".join(filter(None, (element.get("style"), outline.get("style"))))

    for group in list(root.iter(f"{_SVG}g")):
        children: list[Element] = []
        for style, run in groupby(list(group), style_of):
            if style is None:
                children += run
            else:
                path = " ".join(_placed(use, outlines[use.attrib[_HREF]]) for use in run)
                children.append(Element(f"{_SVG}path", d=path, style=style))
        group[:] = children
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _placed(use: Element, outline: Element) -> str:
    """Matplotlib only moves an outline, and scales it alike in both directions."""
    x, y, scale = float(use.get("x", 0)), float(use.get("y", 0)), 1.0
    for step, text in re.findall(r"(\w+)\(([^)]*)\)", use.get("transform", "") + outline.get("transform", "")):
        first, *second = map(float, text.split())
        if step == "scale":
            scale *= first
        else:
            x += scale * first
            y += scale * sum(second)
    return _POINT.sub(lambda at: f"{x + scale * float(at[1]):.2f} {y + scale * float(at[2]):.2f}", outline.get("d", ""))
