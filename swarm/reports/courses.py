"""Figures of how something went over a run: convergence, traffic, parameters."""

from collections.abc import Mapping, Sequence

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.reports.canvas import Figure, Pen, Scale, axis, figure, rounded

Curve = Sequence[tuple[float, float]]

_POINTS = 80


def convergence(curves: Mapping[Pen, Sequence[Curve]], title: str) -> Figure:
    """The median of each pen's runs by evaluations, in a band between the quartiles.

    A run that has stopped keeps its last value, so those that reach a target early still count.
    """
    bands = {pen: _quartiles([*filter(None, runs)]) for pen, runs in curves.items() if any(runs)}
    scale = Scale.fitting(value for _, rows in bands.values() for value in rows.flat)
    areas, medians = [], []
    for pen, (at, (low, middle, high)) in bands.items():
        if len(curves[pen]) > 1:
            areas.append(
                pen.trace(
                    x=rounded([*at, *at[::-1]]),
                    y=scale.place([*low, *high[::-1]]),
                    mode="none",
                    fill="toself",
                    fillcolor=pen.tint(0.13),
                    hoverinfo="skip",
                    showlegend=False,
                )
            )
        medians.append(
            pen.trace(
                x=rounded(at),
                y=scale.place(middle),
                mode="lines" if len(at) > 1 else "markers",
                line={"color": pen.colour, "width": 2},
                **({"text": rounded(middle)} if scale.zero else {}),
                hovertemplate=("%{text}" if scale.zero else "%{y:.6g}") + " after %{x:,.0f}",
            )
        )
    return figure(
        areas + medians,
        xaxis=axis("Evaluations", exponentformat="SI", minexponent=3),
        yaxis=scale.axis(title),
        showlegend=len(curves) > 1,
    )


def best_values(curves: Mapping[Pen, Curve], optimum: float | None) -> Figure:
    """One run for each pen."""
    title = "Best value" if optimum is None else "Distance from the optimum"
    return convergence({pen: [from_optimum(each, optimum)] for pen, each in curves.items()}, title)


def from_optimum(curve: Curve, optimum: float | None) -> Curve:
    """The finite part of a curve, as distances from the optimum if one is known."""
    return [(x, y if optimum is None else abs(y - optimum)) for x, y in curve if np.isfinite(y)]


def by_iteration(curves: Mapping[Pen, Sequence[Curve]], title: str) -> Figure:
    """For each pen, the mean over those of its runs that are still going."""
    lines = []
    for pen, runs in curves.items():
        if tables := [np.array(run, float).T for run in runs if run]:
            at = _grid(tables)
            mean = np.nanmean([np.interp(at, x, y, right=np.nan) for x, y in tables], axis=0)
            lines.append(
                pen.trace(
                    x=at.astype(int).tolist(),
                    y=rounded(mean, 4),
                    mode="lines" if len(at) > 1 else "markers",
                    line={"color": pen.colour, "width": 1.8},
                )
            )
    scale = Scale.fitting((y for line in lines for y in line["y"] if y is not None), span=30)
    if scale.zero:
        for line in lines:
            line["y"] = [scale.zero if y == 0 else y for y in line["y"]]
            line["hoverinfo"] = "x+name"
    return figure(
        lines,
        xaxis=axis("Iteration"),
        yaxis=scale.axis(title) | {"rangemode": "tozero"},
        showlegend=True,
        height=360,
    )


def _grid(tables: Sequence[Matrix]) -> Vector:
    known = np.unique(np.concatenate([x for x, _ in tables]))
    if len(tables) == 1 or len(known) <= _POINTS:
        return known
    return known[np.linspace(0, len(known) - 1, _POINTS).round().astype(int)]


def _quartiles(runs: Sequence[Curve]) -> tuple[Vector, Matrix]:
    tables = [np.array(run, float).T for run in runs]
    start = max(x[0] for x, _ in tables)
    at = _grid(tables)
    at = np.unique([start, *at[at > start]])
    held = [y[np.searchsorted(x, at, side="right") - 1] for x, y in tables]
    return at, np.quantile(held, [0.25, 0.5, 0.75], axis=0)
