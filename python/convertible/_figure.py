"""Pictures."""

from . import _native
from ._values import Path

NOTEBOOK_WIDTH = 800


class Figure:
    """A picture, which a notebook shows. `Deal.plot` makes one."""

    def __init__(self, drawn: _native.Figure) -> None:
        self._svg = drawn.svg()
        # A bitmap is slow to make, so the drawing stands in for it until it is wanted.
        self._png: bytes | _native.Figure = drawn

    def to_svg(self) -> str:
        """The picture as vectors, with its text kept as text."""
        return self._svg

    def to_png(self) -> bytes:
        """The picture as a bitmap, 1,600 pixels wide."""
        if not isinstance(self._png, bytes):
            self._png = self._png.png()
        return self._png

    def save(self, path: Path) -> None:
        """Write a `.png` or `.svg` file. One that is there is replaced only once the new one is complete."""
        _native.write(path, self.to_png() if _native.is_png(path) else self._svg.encode())

    def __getstate__(self) -> dict[str, object]:
        return {"_svg": self._svg, "_png": self.to_png()}

    def __repr__(self) -> str:
        return "<Figure: save it as .png or .svg>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.to_png(), {"width": NOTEBOOK_WIDTH}
