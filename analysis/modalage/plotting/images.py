"""A picture of a user's data as a file, or as a link inside a page."""

import base64
import warnings

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from modalage.data.errors import note
from modalage.plotting import style


def image(figure: Figure, suffix: str) -> bytes:
    """The figure as "svg", "png" or "pdf". It is closed afterwards."""
    # Names may be in any script. An SVG leaves them to the fonts of whoever opens it.
    with (
        plt.rc_context({"svg.fonttype": "none"}),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        content = style.render(figure, [suffix])[suffix]
    plt.close(figure)
    if suffix != "svg" and any("Glyph" in str(one.message) for one in caught):
        note("the picture's font lacks some letters of the names: an .svg shows them")
    return content


def address(content: bytes, kind: str = "image/svg+xml") -> str:
    """A link that holds its own content."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
