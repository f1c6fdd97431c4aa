"""Which sites stand out. These are prompts to look, not tests of misconduct.

Rates are compared on a scale where their variance does not depend on their size (square root for
events, arcsine for proportions). Sites differ by more than chance, so the limits widen to the
spread that the middle 80% of them show.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

LIMIT = 2.58  # 99% of ordinary sites fall inside
RATES = [
    ("Adverse events per subject", ["NSAE", "SAE"], False),
    ("Protocol deviations per subject", ["IMPDEV", "NOIMPDEV", "PROTVIOL"], False),
    ("Share discontinued from the study", ["DISCSTUD"], True),
]


@dataclass(frozen=True)
class Funnel:
    title: str
    sites: pd.DataFrame  # SITEID, size, value, stands_out
    centre: float
    limits: Callable[[np.ndarray, int], np.ndarray]  # at these sizes, below (-1) or above (1)


def site_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """Counts repeat for each endpoint, and SCREEN for each arm."""
    counts = [name for name in ["SAFPOP", *(name for _, names, _ in RATES for name in names)] if name in rows]
    arms = rows.drop_duplicates(["SITEID", "ARM", "COHORT"])
    totals = arms[counts].astype(float).groupby(arms["SITEID"], sort=False).sum(min_count=1)
    return totals.assign(SCREEN=arms.groupby("SITEID")["SCREEN"].first().astype(float) if "SCREEN" in rows else np.nan)


def _spread(scores: pd.Series) -> float:
    return float(np.sqrt((scores.clip(*scores.quantile([0.1, 0.9])) ** 2).mean()))


def rate_funnels(totals: pd.DataFrame) -> list[Funnel]:
    treated = totals[totals["SAFPOP"] > 0] if "SAFPOP" in totals else totals[:0]
    counts = (
        (title, treated[[n for n in names if n in treated]].sum(axis=1, min_count=1), share)
        for title, names, share in RATES
    )
    return [_rate_funnel(title, own, treated["SAFPOP"], share) for title, own, share in counts if own.notna().any()]


def _rate_funnel(title: str, counts: pd.Series, sizes: pd.Series, is_share: bool) -> Funnel:
    def steady(rate: np.ndarray) -> np.ndarray:
        return np.asarray(np.arcsin(np.sqrt(np.minimum(rate, 1))) if is_share else np.sqrt(rate))

    rates, centre = counts / sizes, float(counts.sum() / sizes.sum())
    # The small additions keep a site of one or two subjects from standing out for a count of 0.
    scores = (
        2
        * np.sqrt(sizes)
        * (
            steady((counts + 0.375) / (sizes + 0.75 * is_share))
            - steady((centre * sizes + 0.375) / (sizes + 0.75 * is_share))
        )
    )
    reach = LIMIT * max(_spread(scores), 1)

    def limits(at: np.ndarray, side: int) -> np.ndarray:
        padded = at + 0.75 * is_share
        edge = steady((centre * at + 0.375) / padded) + side * reach / (2 * np.sqrt(at))
        rate = np.sin(np.clip(edge, 0, np.pi / 2)) ** 2 if is_share else np.maximum(edge, 0) ** 2
        return np.asarray(np.clip((rate * padded - 0.375) / at, 0, 1 if is_share else None))

    sites = pd.DataFrame({"size": sizes, "value": rates, "stands_out": scores.abs() > reach})
    return Funnel(title, sites.reset_index(), centre, limits)


def efficacy_funnels(rows: pd.DataFrame, statistics: dict[str, str]) -> list[Funnel]:
    """Each site's result against that of all sites in the same arms."""
    funnels = []
    for endpoint, statistic in statistics.items() if {"TRTEFFR1", "SAFPOP"} <= set(rows) else ():
        own = rows[(rows["ENDPOINT"] == endpoint) & rows["TRTEFFR1"].notna() & (rows["SAFPOP"].astype(float) > 0)]
        if own.empty:
            continue
        sizes = own["SAFPOP"].astype(float)
        sums = own["TRTEFFR1"].astype(float) * (1 if statistic in ("events", "number") else sizes)
        usual = sums.groupby(own["ARM"]).transform("sum") / sizes.groupby(own["ARM"]).transform("sum")
        by_site = pd.DataFrame({"size": sizes, "value": sums - usual * sizes}).groupby(own["SITEID"], sort=False).sum()
        by_site["value"] /= by_site["size"]
        scores = by_site["value"] * np.sqrt(by_site["size"])
        reach = LIMIT * _spread(scores) / 0.82  # clipping at 10% and 90% shrinks a normal spread to 0.82
        sites = by_site.assign(stands_out=scores.abs() > reach + 1e-9).reset_index()
        title = f"{endpoint}: difference from all sites, arm for arm"
        funnels.append(Funnel(title, sites, 0, lambda at, side, reach=reach: side * reach / np.sqrt(at)))  # type: ignore[misc]
    return funnels
