"""Coordinates for the plots of the sites page. Its templates draw them as SVG."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bimo.site_signals import Funnel
from submissions.engine.text import number_text

LEFT, RIGHT, TOP, BOTTOM = 46, 396, 12, 214
WIDE = 1240
LABEL_ROOM = 44  # the width that a site's number needs under its bar
BELOW, ABOVE = -1, 1


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _scale(values: Any, ticks: list[float], start: int, end: int) -> Any:
    return np.round(np.interp(values, [ticks[0], ticks[-1]], [start, end]), 1).tolist()


def _axis(ticks: list[float], start: int, end: int) -> list[tuple[float, str]]:
    return [(_scale(tick, ticks, start, end), number_text(round(tick, 9))) for tick in ticks]


def funnel_plot(funnel: Funnel) -> dict[str, Any]:
    sites = funnel.sites.dropna()
    sizes = np.linspace(1, max(sites["size"].max() * 1.05, 5), 60)
    median_size = np.array([sites["size"].median()])
    lowest = min(sites["value"].min(), funnel.limits(median_size, BELOW)[0], 0)
    highest = max(sites["value"].max(), funnel.limits(median_size, ABOVE)[0])
    across = _ticks(0, sizes[-1])
    up = _ticks(lowest, highest)

    def edge(at: np.ndarray, side: int) -> list[str]:
        xs = _scale(at, across, LEFT, RIGHT)
        ys = _scale(funnel.limits(at, side), up, BOTTOM, TOP)
        return [f"{x},{y}" for x, y in zip(xs, ys, strict=True)]

    points = sites.assign(x=_scale(sites["size"], across, LEFT, RIGHT), y=_scale(sites["value"], up, BOTTOM, TOP))
    return {
        "title": funnel.title,
        "across": _axis(across, LEFT, RIGHT),
        "up": _axis(up, BOTTOM, TOP),
        "centre": _scale(funnel.centre, up, BOTTOM, TOP),
        "band": " ".join(edge(sizes, ABOVE) + edge(sizes[::-1], BELOW)),
        "points": points.to_dict("records"),
    }


def enrolment_plot(totals: pd.DataFrame) -> dict[str, Any]:
    sites = totals.reindex(columns=["SCREEN", "SAFPOP"]).fillna(0).sort_values(["SAFPOP", "SCREEN"], ascending=False)
    up = _ticks(0, max(sites.to_numpy().max(), 5))
    slot = (WIDE - LEFT) / len(sites)
    named_every = math.ceil(LABEL_ROOM / slot)

    def part(name: str, count: float) -> tuple[str, float, float]:
        top = _scale(count, up, BOTTOM, TOP)
        return name, top, round(BOTTOM - top, 1)

    bars = [
        {
            "site": site,
            "x": round(LEFT + (n + 0.15) * slot, 1),
            "middle": round(LEFT + (n + 0.5) * slot, 1),
            "is_named": n % named_every == 0,
            "screened": int(row["SCREEN"]),
            "treated": int(row["SAFPOP"]),
            "parts": [part("screened", row["SCREEN"]), part("treated", row["SAFPOP"])],
        }
        for n, (site, row) in enumerate(sites.iterrows())
    ]
    return {"bars": bars, "width": round(slot * 0.7, 1), "up": _axis(up, BOTTOM, TOP)}
