"""Without a baseline: a fault line that stands clear of the noise and keeps growing."""

import numpy as np

from windcm._base.checks import Floats

# The recent readings must all stand this many deviations above the older ones. A steady line
# scatters by 2 or 3 dB, and is tried again at every reading.
_DEVIATIONS = 3.5
# With fewer older readings their scatter is not known. A line that was clear from the start must
# then grow by half as much again.
_FEWEST_FOR_SCATTER = 5


def grown_lines(
    values: Floats, elsewhere: Floats, clear: Floats, growth: float
) -> list[tuple[int, float, float]]:
    """(column, dB gained, earlier level) of each line that has grown by `growth` or more.

    `values` has a row for each reading under like conditions, the present one last. The last few
    are compared with the older half.
    `elsewhere` has the readings at other conditions, from the older half of the history.
    """
    grown = []
    for column in range(values.shape[1]):
        series = values[~np.isnan(values[:, column]), column]
        if len(series) < 4:
            continue
        recent = series[-(2 if len(series) < 6 else 3 if len(series) < 20 else 4) :]
        older = series[: len(series) // 2]
        reference = float(np.median(older))
        gain = float(recent.min()) - reference
        if recent.min() < clear[column] or gain < growth:
            continue
        if len(older) >= _FEWEST_FOR_SCATTER:
            # Scatter is taken from successive differences, so steady growth does not inflate it.
            sure = gain >= _DEVIATIONS * np.sqrt(np.mean(np.diff(older) ** 2) / 2)
        else:
            emerged = older.max() < clear[column]
            sure = recent[-1] > recent[0] and (emerged or gain >= 1.5 * growth)
            # So few readings may have been at another load. Other speeds show what load can do.
            sure &= not (elsewhere[:, column] > recent.min() - growth).any()
        if sure and recent.min() > np.quantile(older, 0.9):
            grown.append((column, gain, reference))
    return grown
