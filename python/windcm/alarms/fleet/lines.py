"""Each bearing fault's line in its best band, which can be compared between turbines.

A fault that was there from the first day is part of a turbine's own baseline. Only its sisters show
that the line is not normal. A line's height over the noise does not depend on the sensor's gain,
and taking the best band allows for a mounting that rings at another frequency.
"""

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import Family, Indicator
from windcm.detectors.scores import Scores, Status

# Sizes for watch and warning, in dB over the sisters' median. Noise alone gives a best band 3 to 7,
# and a sound bearing's line can reach 11.
_STEPS = (9.0, 16.0)
_WHOSE = "the fleet's median"


def best_lines(scores: Scores) -> tuple[list[Indicator], Floats]:
    """An indicator for each bearing fault, and its height at each scored reading."""
    bands: dict[tuple[str | None, str | None], list[int]] = {}
    for column, entry in enumerate(scores.layout.indicators):
        # Sound gears have sidebands, of a height that differs from one gearbox to the next.
        if entry.clear and not entry.part:
            bands.setdefault((entry.component, entry.fault), []).append(column)
    heights = np.full((len(scores), len(bands)), np.nan, np.float32)
    scored, indicators = scores.status == Status.SCORED, []
    for index, ((component, fault), columns) in enumerate(bands.items()):
        heights[scored, index] = np.fmax.reduce(scores.value[:, columns], axis=1)[scored]
        name = f"{component} {fault} line against {_WHOSE}"
        indicators.append(
            Indicator(
                name, Family.LINES, "dB", _STEPS, component, fault, against=_WHOSE, detector="fleet"
            )
        )
    return indicators, heights
