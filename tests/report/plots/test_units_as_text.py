import numpy as np

from windcm.report.plots.recordings import Kind, Spectrum, View
from windcm.report.plots.signals import stacked_figure
from windcm.report.plots.spectra import spectrum_figure


def test_a_unit_from_a_file_is_no_markup_on_an_axis():
    x, unit = np.arange(1.0, 50), "<b>V</b>"
    for figure in (
        stacked_figure([("Faulty", unit, x, x)], "Time"),
        spectrum_figure(View(Kind.ENVELOPE), [("Now", Spectrum(x, x))], [], unit),
    ):
        assert "&lt;b&gt;V&lt;/b&gt;" in figure["layout"]["yaxis"]["title"]["text"]
