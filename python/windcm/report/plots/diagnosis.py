"""The plot of a diagnosis."""

import numpy as np

from windcm.report.plots import figures
from windcm.report.plots.figures import AMBER, BLUE, GREEN, INK, PURPLE, RED, Spec, axis, line
from windcm.vibration.diagnosis import Diagnosis

_LOOKS = {
    "outer race": (RED, "solid"),
    "inner race": (GREEN, "dash"),
    "roller": (PURPLE, "dot"),
    "cage": (AMBER, "dashdot"),
}


def diagnosis_figure(diagnosis: Diagnosis) -> Spec:
    """The envelope spectrum that a diagnosis rests on, under cursors at three harmonics."""
    last = 3.3 * max(diagnosis.cursors.values())
    last = max([last, *(1.05 * order for order in diagnosis.unexplained)])
    shown = diagnosis.orders <= last
    top = float(diagnosis.amplitudes[shown].max(initial=0)) * 1.05 or 1.0
    traces = []
    for fault, order in diagnosis.cursors.items():
        named, (color, dash) = fault == diagnosis.fault, _LOOKS[fault]
        at = diagnosis.order if named and diagnosis.order else order
        x, y = at * np.arange(1, 4).repeat(3), np.tile([0, top, np.nan], 3)
        name = f"{fault}, {at:.3g}" + (" (found)" if named else "")
        traces.append(line(x, y, name, color, 4 if named else 1.5, dash, opacity=0.45))
    if strays := list(diagnosis.unexplained):
        x, y = np.repeat(strays, 3), np.tile([0, top, np.nan], len(strays))
        name = "unexplained, " + ", ".join(f"{order:.2f}" for order in strays)
        traces.append(line(x, y, name, INK, 4, opacity=0.25))
    if diagnosis.band:
        name = "Envelope of {:.0f}–{:.0f} Hz".format(*diagnosis.band)
        traces.append(line(diagnosis.orders[shown], diagnosis.amplitudes[shown], name, BLUE, 1))
    x_axis = axis("Order (multiples of shaft speed)", range=[0, last])
    y_axis = axis("Envelope amplitude (signal's unit)", range=[0, top])
    return figures.figure(traces, x_axis, y_axis, 480)
