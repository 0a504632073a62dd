"""The report of a b-value map: the verdict first, then what it rests on."""

from __future__ import annotations

import numpy as np

from ...algorithms.completeness.selection import Selection
from ...algorithms.figures.diagnostics import magnitudes_figure, residual_figure
from ...algorithms.figures.landmarks import traces_within
from ...algorithms.figures.panels import Panel
from ...algorithms.figures.scales import sequential
from ...algorithms.geometry.polygons import polygon_moments
from ...algorithms.inversion.evidence import CLEAR, evidence_of_faults
from ...algorithms.inversion.solving.solver import capped_settings
from ...algorithms.maps.model import BModel
from ...algorithms.maps.posterior_map import PosteriorMap
from ...algorithms.maps.results import MapResult
from ...algorithms.maps.verdict import odds_sentence
from ...algorithms.progress import Progress
from ..run import Run
from ..writing.rasters import colored
from .page import Page
from .reliability import add_mc_through_time, add_repeatability

_LEAST_FOR_A_RESIDUAL = 10
_MOST_ROWS = 20


def map_report(run: Run, result: PosteriorMap, progress: Progress) -> str:
    stage, result = progress.stages(faults=7, repeat=4, maps=2, completeness=1), colored(run, result)
    model, page = result.model, start_report("b-value map", run, result)
    if model.posterior.start.directions is not None:
        page.verdict(*fault_verdict(evidence_of_faults(model.posterior, stage.faults)))
    page.warnings()
    add_repeatability(page, model, stage.repeat)
    page.heading("Maps")
    add_b_maps(page, result, stage.maps)
    _add_anomalies(page, result)
    if result.events is not None:
        add_completeness(page, result, result.events, stage.completeness)
    _add_residuals(page, result)
    page.heading("The model")
    add_model_table(page, model)
    return page.finish(result.dropped)


def start_report(title: str, run: Run, result: MapResult) -> Page:
    """A page that opens with the verdict."""
    page = Page(title, run)
    if verdict := result.verdict:
        caution = " The warnings below name artifacts that may cause this." * bool(run.warnings and verdict.varies)
        page.verdict(verdict.headline, verdict.detail + caution)
    return page


def fault_verdict(log_odds: float) -> tuple[str, str]:
    odds = odds_sentence(log_odds, "smoothing along the faults", "smoothing alike in all directions")
    if log_odds > CLEAR:
        return "The faults help.", f"b is more alike along them than across. {odds}"
    if log_odds < -CLEAR:
        return "The faults do not help.", f"Run again without them. {odds}"
    return "No evidence that the faults help.", f"Shapes drawn out along them are assumed, not measured. {odds}"


def add_b_maps(page: Page, result: PosteriorMap, progress: Progress) -> None:
    result.prepare_figure(progress)
    panels = result.panels("b")
    caption = [
        "b, on a scale on which equal ratios are equal steps. The colors fade to gray where the events say little, "
        "and white is too far from any event.",
        *["Thin lines are faults."] * bool(traces_within(result.traces, result.pixels.page.bounds)),
        *["Outlines mark where b is credibly low or high."] * bool(panels[0].outlines),
    ]
    page.figure(result.figure(panels), " ".join(caption))
    page.figure(
        result.figure(result.panels("b_sd", "gain"), landmarks=False),
        "How well b is known: (a) its standard deviation, and (b) the share of the uncertainty (the variance) that "
        "the events removed. Near 0, the map shows what was assumed and not the Earth.",
    )


def _add_anomalies(page: Page, result: PosteriorMap) -> None:
    anomalies = result.anomalies()
    page.heading("Areas of low and high b")
    if not len(anomalies):
        page.paragraph("No area can be told from the regional b, once the many places searched are allowed for.")
        return
    shown = f" These are the {_MOST_ROWS} clearest of {len(anomalies)}." if len(anomalies) > _MOST_ROWS else ""
    page.paragraph(
        f"The average b of each outlined area, to compare with the regional b of {result.model.regional_b:.2f}. "
        f"If b were the same everywhere, at most 1 map in 20 would have any outline.{shown}"
    )
    x_km, y_km = np.array([polygon_moments(rings)[1:3] for rings in anomalies.polygons]).T
    longitude, latitude = result.plane.unproject(x_km, y_km)
    if np.isfinite(latitude).all():
        header, places = "Longitude, latitude", [f"{x:.3f}, {y:.3f}" for x, y in zip(longitude, latitude)]
    else:
        unit = result.plane.km_per_unit
        header, places = "East, north", [f"{x / unit:.6g}, {y / unit:.6g}" for x, y in zip(x_km, y_km)]
    b, low, high = (anomalies.columns[name] for name in ("b", "b_low", "b_high"))
    kinds = ["low" if is_low else "high" for is_low in anomalies.is_low]
    rows = zip(kinds, places, anomalies.area_km2, b, (f"{one:.2f} to {other:.2f}" for one, other in zip(low, high)))
    page.table(["Kind", header, "Area (km²)", "b", "95% interval"], list(rows)[:_MOST_ROWS])


def add_completeness(page: Page, result: MapResult, events: Selection, progress: Progress) -> None:
    page.heading("Magnitudes and completeness")
    uniform, typical_mc = np.ptp(events.mc) == 0, events.median_mc
    caption = "The frequency-magnitude distribution of the whole region. Above Mc it should follow the line."
    if not uniform:
        caption = "Frequency-magnitude distributions. The right one is what the map rests on, and should be straight."
    page.figure(
        magnitudes_figure(events),
        f"{caption} The line's b counts every event alike, so the busiest places decide it. The regional b of "
        f"{result.numbers['B_VALUE']:.2f} is that of a typical place, and may differ.",
    )
    add_mc_through_time(page, events)
    mc_at, caption = events.mc_at, "The usual Mc at each place. Distrust any pattern of b that copies it."
    if uniform and events.is_given:
        mc_at = events.estimated_mc_at
        caption = (
            f"The local Mc that the events suggest. Where it is above the {typical_mc:g} used, b comes out too low."
        )
    mc = mc_at(*result.pixels.points, progress)
    if np.isfinite(mc).any():
        page.figure(result.figure([Panel(result.pixels.on_page(mc), sequential(mc), "Mc")], landmarks=False), caption)


def _add_residuals(page: Page, result: PosteriorMap) -> None:
    posterior = result.model.posterior
    full = posterior.observations.likelihood.count >= _LEAST_FOR_A_RESIDUAL
    page.heading("Residuals")
    if full.sum() < 3:
        page.paragraph(f"Too few cells have {_LEAST_FOR_A_RESIDUAL} events for residuals to mean anything.")
        return
    residuals = -posterior.residuals[full]
    page.figure(
        residual_figure(result.pixels.page, result.plane, posterior.observations.sites.centers[full], residuals),
        f"How far the b of each cell with {_LEAST_FOR_A_RESIDUAL} or more events lies from what the other cells "
        f"predict, in standard deviations. The SD of these residuals is {residuals.std():.2f} (1 is ideal), and "
        f"{np.mean(np.abs(residuals) > 3):.1%} exceed 3 (0.3% by chance).",
    )


def add_model_table(page: Page, model: BModel) -> None:
    posterior, prior = model.posterior, model.posterior.prior
    elsewhere = "" if prior.directions is None else " away from faults"
    settings = {
        "sd": ("How much b varies (prior SD of ln b)", prior.sd),
        "fine_odds": ("Share of that in detail finer than a cell", prior.fine_share),
        "nugget": ("Variation too fine to map (nugget)", prior.nugget),
        "period_sd": ("SD of ln b in an average period", prior.period_variances(1).mean() ** 0.5),
        "period_nugget": ("Variation too fine to map, per period", prior.period_nugget),
        "length_along_km": ("Smoothing length along faults (km)", prior.length_along_km),
        "length_across_km": ("Smoothing length across faults (km)", prior.length_across_km),
        "length_isotropic_km": (f"Smoothing length{elsewhere} (km)", prior.length_isotropic_km),
    }
    origin = {
        name: words
        for names, words in (
            (posterior.fitted, "fitted"),
            (capped_settings(posterior), "fitted, but held at its limit"),
        )
        for name in (*names, *prior.stretched * ("stretch" in names))
    }
    shown = ["sd", "fine_odds", "nugget", *prior.lengths_in_use]
    shown += ["period_sd", "period_nugget"] * (posterior.observations.period_count > 1)
    page.table(
        ["Quantity", "Value", ""],
        [
            ("Events used", model.event_count, ""),
            ("Cells", model.cell_count, f"{posterior.observations.cell_km:g} km"),
            (
                "b far from events (prior b)",
                model.prior_b,
                "fitted" if posterior.observations.levels.sd[0] else "fixed",
            ),
            *((*settings[name], origin.get(name, "fixed")) for name in shown),
            (
                "How well the model fits (log evidence)",
                f"{posterior.log_evidence:,.1f}",
                "higher is better, but compare only runs on the same data and method",
            ),
        ],
    )
