"""The quality of a front. Every objective is minimised."""

from swarm.indicators.catalogue import describe as describe
from swarm.indicators.catalogue import summary
from swarm.indicators.distances import (
    diversity,
    error_ratio,
    gd,
    gd_mean,
    gdp,
    igd,
    igd_plus,
    igd_root,
    igdp,
    progress,
    spacing,
)
from swarm.indicators.reach import coverage, maximum_spread
from swarm.indicators.volume import hypervolume, hypervolume_estimate

__all__ = [
    "coverage",
    "diversity",
    "error_ratio",
    "gd",
    "gd_mean",
    "gdp",
    "hypervolume",
    "hypervolume_estimate",
    "igd",
    "igd_plus",
    "igd_root",
    "igdp",
    "maximum_spread",
    "progress",
    "spacing",
    "summary",
]
