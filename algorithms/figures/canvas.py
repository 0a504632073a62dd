"""The look shared by all figures, and their export."""

from __future__ import annotations

import io
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from threading import Lock
from typing import Any

Figure = Any  # matplotlib's, which loads only when one is drawn

# Okabe and Ito's palette, which color-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GRAY, INK = "#666666", "#1a1a1a"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)

COLUMN, PAGE = 3.5, 7.2  # inches: the widths that journals print
TYPE, SMALL_TYPE = 8.0, 7.0  # points
_REAL_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42}  # not outlines, nor the Type 3 fonts that journals refuse
_SETTINGS_LOCK = Lock()  # matplotlib's settings are shared by all threads
_SHEET_DPI = 180  # in a report, where the small type of print needs more pixels


def matplotlib(module: str) -> Any:
    """Loaded on first use: a run that draws nothing neither waits for it nor needs it."""
    return import_module(f"matplotlib.{module}")


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.5, 4.2), **subplots: Any
) -> tuple[Figure, list[Any]]:
    """A figure of `size` inches and its axes, row by row."""
    figure = matplotlib("figure").Figure(figsize=size, constrained_layout=True)
    axes = list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)
    for one in axes:
        one.tick_params(labelsize=9)
        one.grid(color="#e4e4e4", linewidth=0.6)
        one.set_axisbelow(True)
    return figure, axes


class Sheet:
    """A figure that is filled from the top, in inches, and is as tall as what it holds."""

    def __init__(self, width: float, top: float) -> None:
        self.figure = matplotlib("figure").Figure(figsize=(width, width), constrained_layout=False)
        self.width, self._top = width, top
        self._axes: list[tuple[Any, float, float, float, float]] = []
        self._texts: list[tuple[Any, float]] = []

    @property
    def height(self) -> float:
        """Filled so far."""
        return self._top

    def skip(self, height: float) -> None:
        self._top += height

    def row(self, lefts: Sequence[float], width: float, height: float) -> list[Any]:
        row = [self.figure.add_axes((0, 0, 1, 1), label=f"{left} {self._top}") for left in lefts]
        self.skip(height)
        for axes, left in zip(row, lefts):
            axes.tick_params(labelsize=SMALL_TYPE, length=2.5, width=0.5, pad=2)
            for spine in axes.spines.values():
                spine.set_linewidth(0.5)
            self._axes.append((axes, left, self._top, width, height))
        return row

    def text(self, text: str, left: float, height: float, **look: Any) -> None:
        self._texts.append((self.figure.text(left / self.width, 0, text, va="top", **look), self._top))
        self.skip(height)

    def finish(self) -> Figure:
        self.figure.set_size_inches(self.width, self._top)
        for axes, left, bottom, width, height in self._axes:
            axes.set_position((left / self.width, 1 - bottom / self._top, width / self.width, height / self._top))
        for text, top in self._texts:
            text.set_y(1 - top / self._top)
        return self.figure


def literal(text: object) -> str:
    """Users' text for a label: matplotlib would read what lies between dollar signs as mathematics."""
    return str(text).replace("$", r"\$")


def save_figure(figure: Figure, target: Path | io.BytesIO, dpi: float = 300, **options: Any) -> None:
    """In SVG and PDF, text stays text. A `Sheet` keeps its exact size."""
    with _SETTINGS_LOCK, import_module("matplotlib").rc_context(_REAL_TEXT):
        figure.savefig(target, dpi=dpi, bbox_inches="tight" if figure.get_constrained_layout() else None, **options)


def to_bytes(figure: Figure, file_format: str = "png", dpi: int = 130) -> bytes:
    buffer = io.BytesIO()
    options = {"pil_kwargs": {"compress_level": 3}} if file_format == "png" else {}  # twice as fast, barely larger
    save_figure(figure, buffer, dpi if figure.get_constrained_layout() else _SHEET_DPI, format=file_format, **options)
    return buffer.getvalue()
