"""The lightest gearbox that bears its load: seven variables, one whole, and eleven constraints.

Golinski's speed reducer ("An adaptive optimization system applied to machine synthesis", 1973).
The best published weight is 2994.4711, at (3.5, 0.7, 17, 7.3, 7.71532, 3.350215, 5.286654).
"""

from math import hypot, sqrt

import swarm

BOUNDS = {
    "face width": (2.6, 3.6),
    "tooth module": (0.7, 0.8),
    "teeth": (17, 28),
    "length of shaft 1": (7.3, 8.3),
    "length of shaft 2": (7.3, 8.3),
    "diameter of shaft 1": (2.9, 3.9),
    "diameter of shaft 2": (5.0, 5.5),
}


def weight(x):
    width, module, teeth, l1, l2, d1, d2 = x
    gears = 0.7854 * width * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    hubs = 7.4777 * (d1**3 + d2**3) - 1.508 * width * (d1**2 + d2**2)
    shafts = 0.7854 * (l1 * d1**2 + l2 * d2**2)
    return gears + hubs + shafts


def limits(x):
    """Each is a ratio to what is allowed, less one: at most 0 where the design holds."""
    width, module, teeth, l1, l2, d1, d2 = x
    pitch = module * teeth
    ratios = [
        27 / (width * module * pitch),  # bending stress of the teeth
        397.5 / (width * pitch**2),  # their surface stress
        1.93 * l1**3 / (pitch * d1**4),  # deflection of the shafts
        1.93 * l2**3 / (pitch * d2**4),
        hypot(745 * l1 / pitch, sqrt(16.9e6)) / (110 * d1**3),  # stress in the shafts
        hypot(745 * l2 / pitch, sqrt(157.5e6)) / (85 * d2**3),
        pitch / 40,  # room and proportions
        5 * module / width,
        width / (12 * module),
        (1.5 * d1 + 1.9) / l1,
        (1.1 * d2 + 1.9) / l2,
    ]
    return [ratio - 1 for ratio in ratios]


def design(**settings):
    return swarm.minimize(
        weight,
        list(BOUNDS.values()),
        constraints=limits,
        integrality=[name == "teeth" for name in BOUNDS],
        evaluations=40_000,
        seed=1,
        **settings,
    )


if __name__ == "__main__":
    result = design()
    print(f"weight: {result.fun:.4f}")
    for name, value in zip(BOUNDS, result.x, strict=True):
        print(f"{name}: {value:.6g}")
