"""The quality of a front. Every objective is minimised."""

from swarm.indicators.catalogue import describe, summary
from swarm.indicators.distances import gdp, igdp, spacing
from swarm.indicators.volume import hypervolume, hypervolume_estimate

__all__ = ["describe", "gdp", "hypervolume", "hypervolume_estimate", "igdp", "spacing", "summary"]
