"""Mamdani systems, declared as tables and evaluated for many cases at once.

A rule is as strong as its weakest condition, and an output set as its strongest rule.
scikit-fuzzy samples the sets; the kernels interpolate between the samples.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.kernel import kernel, summing_kernel

SAMPLES = 501

Sets: TypeAlias = Mapping[str, tuple[float, float, float]]
"""A variable's triangles by name: left foot, peak, right foot. Together they span its range."""


class Tables(NamedTuple):
    """A system as the kernels take it. Its variables are the inputs and then the output."""

    curves: Matrix
    """For each variable, the grades of each set at the samples and, last, the samples."""
    rules: Indices
    """For each rule, the set that it names of each variable."""
    peaks: Vector


@dataclass(frozen=True, eq=False)
class System:
    inputs: Sequence[Sets]
    output: Sets
    rules: Sequence[tuple[str, ...]]
    """Each names one set of every input, and then the output set that follows from them."""

    @cached_property
    def tables(self) -> Tables:
        from skfuzzy import trimf

        variables = [*self.inputs, self.output]
        curves = np.zeros((len(variables), max(map(len, variables)) + 1, SAMPLES))
        for curve, sets in zip(curves, variables, strict=True):
            corners = np.array(list(sets.values()), float)
            curve[-1] = np.linspace(corners.min(), corners.max(), SAMPLES)
            curve[: len(sets)] = [trimf(curve[-1], triangle) for triangle in corners]
        rules = [
            [list(sets).index(name) for sets, name in zip(variables, rule, strict=True)]
            for rule in self.rules
        ]
        peaks = [peak for _, peak, _ in self.output.values()]
        return Tables(curves, np.array(rules, np.int64), np.array(peaks, float))


@summing_kernel
def centroid(curves: Matrix, rules: Indices, peaks: Vector, cases: Matrix) -> Vector:
    """For each column of inputs, the centroid of the clipped output sets; NaN if no rule fires."""
    strength, output = _strengths(curves, rules, cases), curves[-1]
    crisp, height = np.empty(cases.shape[1]), np.empty(SAMPLES)
    for i in range(len(crisp)):
        for k in range(SAMPLES):
            height[k] = 0.0
        for s in range(len(peaks)):
            cut = strength[s, i]
            for k in range(SAMPLES if cut > 0 else 0):
                height[k] = max(height[k], min(output[s, k], cut))
        height[0] /= 2  # The trapezium rule.
        height[-1] /= 2
        area = moment = 0.0
        for k in range(SAMPLES):
            area += height[k]
            moment += height[k] * output[-1, k]
        crisp[i] = moment / area
    return crisp


@kernel
def centre_of_maximum(curves: Matrix, rules: Indices, peaks: Vector, cases: Matrix) -> Vector:
    """For each column of inputs, the output peaks' mean by strength; NaN if no rule fires."""
    strength, crisp = _strengths(curves, rules, cases), np.empty(cases.shape[1])
    for i in range(len(crisp)):
        total = moment = 0.0
        for s in range(len(peaks)):
            total += strength[s, i]
            moment += strength[s, i] * peaks[s]
        crisp[i] = moment / total
    return crisp


@kernel
def _strengths(curves: Matrix, rules: Indices, cases: Matrix) -> Matrix:
    """One row for each output set. An input beyond its range counts as the nearer end."""
    (inputs, count), sets = cases.shape, curves.shape[1] - 1
    grade = np.empty((inputs, sets, count))
    for v in range(inputs):
        low = curves[v, sets, 0]
        scale = (SAMPLES - 1) / (curves[v, sets, SAMPLES - 1] - low)
        for i in range(count):
            place = (cases[v, i] - low) * scale
            place = min(place, SAMPLES - 1.0) if place > 0 else 0.0
            k = min(int(place), SAMPLES - 2)
            for s in range(sets):
                left, right = curves[v, s, k], curves[v, s, k + 1]
                grade[v, s, i] = left + (place - k) * (right - left)
    strength, weakest = np.zeros((sets, count)), np.empty(count)
    for r in range(len(rules)):
        then = rules[r, inputs]
        for v in range(inputs):
            given = rules[r, v]
            for i in range(count):
                weakest[i] = min(weakest[i] if v else 1.0, grade[v, given, i])
        for i in range(count):
            strength[then, i] = max(strength[then, i], weakest[i])
    return strength
