"""A stand-in for a simulator: reads an angle and a speed, logs, and prints a range and a limit.

It knows nothing of swarm, and could be written in any language. external_simulator.py runs it.
"""

import sys
from math import cos, hypot, radians, sin

GRAVITY, DRAG, STEP, CEILING = 9.81, 0.005, 0.005, 20.0

angle, speed = map(float, input().split())
if angle > 75:
    sys.exit("the solver diverged")  # As real ones do, in some corner of the box.

x = y = top = 0.0
u, v = speed * cos(radians(angle)), speed * sin(radians(angle))
while y >= 0:
    slowing = DRAG * hypot(u, v)
    u, v = u - slowing * u * STEP, v - (slowing * v + GRAVITY) * STEP
    x, y = x + u * STEP, y + v * STEP
    top = max(top, y)

print(f"landed after rising {top:.1f} m")
print(x - u * y / v, top - CEILING)
