"""How far the start doubts the relaxation. No doubt is 0, so no choice is barred."""

import numpy as np

from framework import Floats

# In one shot, about this many variables go against their reduced cost, and as many with none.
_STRAYS = 6


def find_doubts(prices: Floats, tossed: list[int]) -> tuple[Floats, float]:
    """For each variable the chance of leaving its value, and the least of these chances.

    It falls exponentially with the size of the reduced cost.
    """
    sizes, floor = np.abs(prices), 0.3 / (len(tossed) + 2)
    priced, heat = sizes[tossed][sizes[tossed] > 0], 1.0
    if len(priced):
        heats = np.geomspace(priced.min() / 10, priced.max() * 10, 60)
        strays = [np.exp(-priced / one).sum() / 2 for one in heats[:-1]]
        heat = heats[np.searchsorted(strays, min(_STRAYS, 0.3 * len(priced)))]
    doubts = np.exp(-sizes / heat) / 2
    doubts[sizes == 0] = min(0.3, _STRAYS / max(len(tossed) - len(priced), 1))
    return doubts.clip(floor, 0.4), floor
