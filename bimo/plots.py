"""Coordinates for the plots of the sites page. Its templates draw them as SVG."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bimo.site_signals import Funnel
from submissions.engine.text import number_text

LEFT, RIGHT, TOP, BOTTOM = 46, 396, 12, 214
WIDE = 1240


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _scale(values: Any, ticks: list[float], start: int, end: int) -> Any:
    return np.round(np.interp(values, [ticks[0], ticks[-1]], [start, end]), 1)


def _axis(ticks: list[float], start: int, end: int) -> list[tuple[float, str]]:
    return [(_scale(tick, ticks, start, end), number_text(round(tick, 9))) for tick in ticks]


def funnel_plot(funnel: Funnel) -> dict[str, Any]:
    sites = funnel.sites.dropna()
    sizes = np.linspace(1, max(sites["size"].max() * 1.05, 5), 60)
    usual = [funnel.limits(np.array([sites["size"].median()]), side)[0] for side in (-1, 1)]
    across, up = (
        _ticks(0, sizes[-1]),
        _ticks(min(sites["value"].min(), usual[0], 0), max(sites["value"].max(), usual[1])),
    )
    edges = [
        zip(_scale(at, across, LEFT, RIGHT), _scale(funnel.limits(at, side), up, BOTTOM, TOP), strict=True)
        for at, side in [(sizes, 1), (sizes[::-1], -1)]
    ]
    points = sites.assign(x=_scale(sites["size"], across, LEFT, RIGHT), y=_scale(sites["value"], up, BOTTOM, TOP))
    return {
        "title": funnel.title,
        "across": _axis(across, LEFT, RIGHT),
        "up": _axis(up, BOTTOM, TOP),
        "centre": _scale(funnel.centre, up, BOTTOM, TOP),
        "band": " ".join(f"{x},{y}" for edge in edges for x, y in edge),
        "points": points.to_dict("records"),
    }


def enrolment_plot(totals: pd.DataFrame) -> dict[str, Any]:
    sites = totals.reindex(columns=["SCREEN", "SAFPOP"]).fillna(0).sort_values(["SAFPOP", "SCREEN"], ascending=False)
    up, slot = _ticks(0, max(sites.to_numpy().max(), 5)), (WIDE - LEFT) / len(sites)
    bars = [
        {
            "site": site,
            "x": round(LEFT + (n + 0.15) * slot, 1),
            "middle": round(LEFT + (n + 0.5) * slot, 1),
            "is_named": n % math.ceil(44 / slot) == 0,
            "screened": int(row["SCREEN"]),
            "treated": int(row["SAFPOP"]),
            "parts": [
                (name, (y := _scale(row[count], up, BOTTOM, TOP)), round(BOTTOM - y, 1))
                for name, count in [("screened", "SCREEN"), ("treated", "SAFPOP")]
            ],
        }
        for n, (site, row) in enumerate(sites.iterrows())
    ]
    return {"bars": bars, "width": round(slot * 0.7, 1), "up": _axis(up, BOTTOM, TOP)}
