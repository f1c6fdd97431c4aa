"""Which sites stand out. These are prompts to look, not tests of misconduct.

Rates are compared on a scale where their variance does not depend on their size (square root for
events, arcsine for proportions). Sites differ by more than chance, so the limits widen to the
spread that the middle 80% of them show.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd


class Rate(NamedTuple):
    title: str
    variables: list[str]  # whose sum is counted
    is_share: bool  # of subjects, so at most 1


LIMIT = 2.58  # 99% of ordinary sites fall inside
CLIPPED_SPREAD = 0.82  # what clipping at 10% and 90% leaves of a normal spread
PADDING = 0.375  # added to a count, so that a site of one or two subjects does not stand out for a count of 0
RATES = [
    Rate("Adverse events per subject", ["NSAE", "SAE"], is_share=False),
    Rate("Protocol deviations per subject", ["IMPDEV", "NOIMPDEV", "PROTVIOL"], is_share=False),
    Rate("Share discontinued from the study", ["DISCSTUD"], is_share=True),
]


@dataclass(frozen=True)
class Funnel:
    title: str
    sites: pd.DataFrame  # SITEID, size, value, stands_out
    centre: float
    limits: Callable[[np.ndarray, int], np.ndarray]  # at these sizes, below (-1) or above (1)


def site_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """Counts repeat for each endpoint, and SCREEN for each arm."""
    counted = [name for rate in RATES for name in rate.variables]
    counts = [name for name in ["SAFPOP", *counted] if name in rows]
    arms = rows.drop_duplicates(["SITEID", "ARM", "COHORT"])
    totals = arms[counts].astype(float).groupby(arms["SITEID"], sort=False).sum(min_count=1)
    return totals.assign(SCREEN=arms.groupby("SITEID")["SCREEN"].first().astype(float) if "SCREEN" in rows else np.nan)


def _spread(scores: pd.Series) -> float:
    return float(np.sqrt((scores.clip(*scores.quantile([0.1, 0.9])) ** 2).mean()))


def rate_funnels(totals: pd.DataFrame) -> list[Funnel]:
    treated = totals[totals["SAFPOP"] > 0] if "SAFPOP" in totals else totals[:0]
    funnels = []
    for rate in RATES:
        counts = treated[[name for name in rate.variables if name in treated]].sum(axis=1, min_count=1)
        if counts.notna().any():
            funnels.append(_rate_funnel(rate.title, counts, treated["SAFPOP"], rate.is_share))
    return funnels


def _rate_funnel(title: str, counts: pd.Series, sizes: pd.Series, is_share: bool) -> Funnel:
    def steady(rate: np.ndarray) -> np.ndarray:
        return np.asarray(np.arcsin(np.sqrt(np.minimum(rate, 1))) if is_share else np.sqrt(rate))

    rates = counts / sizes
    centre = float(counts.sum() / sizes.sum())
    size_padding = 2 * PADDING if is_share else 0
    observed = steady((counts + PADDING) / (sizes + size_padding))
    expected = steady((centre * sizes + PADDING) / (sizes + size_padding))
    scores = 2 * np.sqrt(sizes) * (observed - expected)
    reach = LIMIT * max(_spread(scores), 1)

    def limits(at: np.ndarray, side: int) -> np.ndarray:
        padded = at + size_padding
        edge = steady((centre * at + PADDING) / padded) + side * reach / (2 * np.sqrt(at))
        rate = np.sin(np.clip(edge, 0, np.pi / 2)) ** 2 if is_share else np.maximum(edge, 0) ** 2
        return np.asarray(np.clip((rate * padded - PADDING) / at, 0, 1 if is_share else None))

    sites = pd.DataFrame({"size": sizes, "value": rates, "stands_out": scores.abs() > reach})
    return Funnel(title, sites.reset_index(), centre, limits)


def efficacy_funnels(rows: pd.DataFrame, statistics: dict[str, str]) -> list[Funnel]:
    """Each site's result against that of all sites in the same arms."""
    if "TRTEFFR1" not in rows or "SAFPOP" not in rows:
        return []
    has_result = rows["TRTEFFR1"].notna() & (rows["SAFPOP"].astype(float) > 0)
    funnels = []
    for endpoint, statistic in statistics.items():
        results = rows[has_result & (rows["ENDPOINT"] == endpoint)]
        if not results.empty:
            funnels.append(_efficacy_funnel(endpoint, statistic, results))
    return funnels


def _efficacy_funnel(endpoint: str, statistic: str, results: pd.DataFrame) -> Funnel:
    sizes = results["SAFPOP"].astype(float)
    sums = results["TRTEFFR1"].astype(float)
    if statistic not in ("events", "number"):
        sums = sums * sizes
    arm_means = sums.groupby(results["ARM"]).transform("sum") / sizes.groupby(results["ARM"]).transform("sum")
    excess = pd.DataFrame({"size": sizes, "value": sums - arm_means * sizes})
    by_site = excess.groupby(results["SITEID"], sort=False).sum()
    by_site["value"] /= by_site["size"]
    scores = by_site["value"] * np.sqrt(by_site["size"])
    reach = LIMIT * _spread(scores) / CLIPPED_SPREAD
    sites = by_site.assign(stands_out=scores.abs() > reach + 1e-9).reset_index()
    title = f"{endpoint}: difference from all sites, arm for arm"
    return Funnel(title, sites, 0, lambda at, side: side * reach / np.sqrt(at))
