"""The formulas of the textbook problems (`textbook.py` has their bounds and sources).

Each takes one array per variable, and returns one per objective, or per constraint g <= 0.
"""

from typing import TypeAlias

import numpy as np

from swarm.base.arrays import Vector

Columns: TypeAlias = tuple[Vector, ...]


def coordinates(*x: Vector) -> Columns:
    return x


def unit_ball(*x: Vector) -> Columns:
    return (np.square(x).sum(axis=0) - 1,)


def belegundu(x: Vector, y: Vector) -> Columns:
    return -2 * x + y, 2 * x + y


def belegundu_limits(x: Vector, y: Vector) -> Columns:
    return -x + y - 1, x + y - 7


def binh1(x: Vector, y: Vector) -> Columns:
    return x**2 + y**2, (x - 5) ** 2 + (y - 5) ** 2


def binh2(x: Vector, y: Vector) -> Columns:
    return 4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2


def binh2_limits(x: Vector, y: Vector) -> Columns:
    return (x - 5) ** 2 + y**2 - 25, 7.7 - (x - 8) ** 2 - (y + 3) ** 2


def binh3(x: Vector, y: Vector) -> Columns:
    return x - 1e6, y - 2e-6, x * y - 2


def binh4(x: Vector, y: Vector) -> Columns:
    return 1.5 - x * (1 - y), 2.25 - x * (1 - y**2), 2.625 - x * (1 - y**3)


def binh4_limits(x: Vector, y: Vector) -> Columns:
    return 9 - x**2 - (y - 0.5) ** 2, (x - 1) ** 2 + (y - 0.5) ** 2 - 6.25


def fonseca1(x: Vector, y: Vector) -> Columns:
    return 1 - np.exp(-((x - 1) ** 2) - (y + 1) ** 2), 1 - np.exp(-((x + 1) ** 2) - (y - 1) ** 2)


def fonseca2(*columns: Vector) -> Columns:
    x, centre = np.array(columns), len(columns) ** -0.5
    return tuple(1 - np.exp(-np.square(x - c).sum(axis=0)) for c in (centre, -centre))


def jimenez(x: Vector, y: Vector) -> Columns:
    return 5 * x + 3 * y, 2 * x + 8 * y


def jimenez_limits(x: Vector, y: Vector) -> Columns:
    return x + 4 * y - 100, 3 * x + 2 * y - 150, 200 - 5 * x - 3 * y, 75 - 2 * x - 8 * y


def kita(x: Vector, y: Vector) -> Columns:
    return y - x**2, x / 2 + y + 1


def kita_limits(x: Vector, y: Vector) -> Columns:
    return x / 6 + y - 6.5, x / 2 + y - 7.5, 5 * x + y - 30


def kursawe(*columns: Vector) -> Columns:
    x = np.array(columns)
    return (
        -10 * np.exp(-0.2 * np.hypot(x[:-1], x[1:])).sum(axis=0),
        (abs(x) ** 0.8 + 5 * np.sin(x * x * x)).sum(axis=0),
    )


def laumanns(x: Vector, y: Vector) -> Columns:
    return x**2 + y**2, (x + 2) ** 2 + y**2


def lis(x: Vector, y: Vector) -> Columns:
    return (x**2 + y**2) ** 0.125, ((x - 0.5) ** 2 + (y - 0.5) ** 2) ** 0.25


def murata(x: Vector, y: Vector) -> Columns:
    return 2 * np.sqrt(x), x * (1 - y) + 5


def osyczka1(x: Vector, y: Vector) -> Columns:
    return x + y**2, x**2 + y


def osyczka1_limits(x: Vector, y: Vector) -> Columns:
    return x + y - 12, 80 - x**2 - 10 * x + y**2 - 16 * y


def osyczka2(*x: Vector) -> Columns:
    a, b, c, d, e, _ = x
    return (
        -(25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2),
        np.square(x).sum(axis=0),
    )


def osyczka2_limits(*x: Vector) -> Columns:
    a, b, c, d, e, f = x
    return (
        2 - a - b,
        a + b - 6,
        b - a - 2,
        a - 3 * b - 2,
        (c - 3) ** 2 + d - 4,
        4 - (e - 3) ** 2 - f,
    )


def _poloni_terms(x: Vector | float, y: Vector | float) -> Columns:
    return (
        0.5 * np.sin(x) - 2 * np.cos(x) + np.sin(y) - 1.5 * np.cos(y),
        1.5 * np.sin(x) - np.cos(x) + 2 * np.sin(y) - 0.5 * np.cos(y),
    )


_A1, _A2 = _poloni_terms(1.0, 2.0)


def poloni(x: Vector, y: Vector) -> Columns:
    b1, b2 = _poloni_terms(x, y)
    return -(1 + (_A1 - b1) ** 2 + (_A2 - b2) ** 2), -((x + 3) ** 2 + (y + 1) ** 2)


def quagliarella(*columns: Vector) -> Columns:
    x = np.array(columns)
    return tuple(np.sqrt((z**2 + 20 * np.sin(np.pi * z) ** 2).mean(axis=0)) for z in (x, x - 1.5))


def rendon1(x: Vector, y: Vector) -> Columns:
    return 1 / (x**2 + y**2 + 1), x**2 + 3 * y**2 + 1


def rendon2(x: Vector, y: Vector) -> Columns:
    return x + y + 1, x**2 + 2 * y - 1


def schaffer1(x: Vector) -> Columns:
    return x**2, (x - 2) ** 2


def schaffer2(x: Vector) -> Columns:
    return np.where(x <= 3, abs(x - 1) - 1, abs(x - 4)), (x - 5) ** 2


def srinivas(x: Vector, y: Vector) -> Columns:
    return (x - 2) ** 2 + (y - 1) ** 2 + 2, 9 * x - (y - 1) ** 2


def srinivas_limits(x: Vector, y: Vector) -> Columns:
    return x**2 + y**2 - 225, x - 3 * y + 10


def tanaka_limits(x: Vector, y: Vector) -> Columns:
    return (
        1 + 0.1 * np.cos(16 * np.arctan2(x, y)) - x**2 - y**2,
        (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5,
    )


def viennet1(x: Vector, y: Vector) -> Columns:
    return x**2 + (y - 1) ** 2, x**2 + (y + 1) ** 2 + 1, (x - 1) ** 2 + y**2 + 2


def viennet2(x: Vector, y: Vector) -> Columns:
    return (
        (x - 2) ** 2 / 2 + (y + 1) ** 2 / 13 + 3,
        (x + y - 3) ** 2 / 36 + (-x + y + 2) ** 2 / 8 - 17,
        (x + 2 * y - 1) ** 2 / 175 + (2 * y - x) ** 2 / 17 - 13,
    )


def viennet3(x: Vector, y: Vector) -> Columns:
    square = x**2 + y**2
    return (
        0.5 * square + np.sin(square),
        (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15,
        1 / (square + 1) - 1.1 * np.exp(-square),
    )


def viennet4(x: Vector, y: Vector) -> Columns:
    return (
        (x - 2) ** 2 / 2 + (y + 1) ** 2 / 13 + 3,
        (x + y - 3) ** 2 / 175 + (2 * y - x) ** 2 / 17 - 13,
        (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15,
    )


def viennet4_limits(x: Vector, y: Vector) -> Columns:
    return 4 * x + y - 4, -1 - x, x - y - 2
