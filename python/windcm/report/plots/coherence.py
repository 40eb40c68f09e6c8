"""The plot of a spectral coherence."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from windcm.report.plots.figures import BLUE
from windcm.vibration.envelope import SpectralCoherence

# A screen would drop narrow lines from a map with more columns than it has pixels.
_MOST_COLUMNS = 400


def plot_coherence(found: SpectralCoherence) -> go.Figure:
    """The map from `spectral_coherence`, above its mean over frequency.

    Each column of the map shows the highest of the cyclic frequencies that it covers.
    """
    frequencies, cyclic, coherence = found
    width = -(-len(cyclic) // _MOST_COLUMNS)
    starts = np.arange(0, len(cyclic), width)
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[2, 1], vertical_spacing=0.04)
    figure.add_heatmap(
        x=cyclic[starts] + cyclic[width - 1] / 2,
        y=frequencies,
        z=np.maximum.reduceat(coherence, starts, axis=1),
        zmin=0,
        colorscale="Blues",
        colorbar={"title": "Coherence"},
        hovertemplate="%{y:.0f} Hz, modulated at %{x:.1f} Hz: %{z:.2f}<extra></extra>",
    )
    mean = coherence.mean(axis=0)
    figure.add_scatter(
        x=cyclic, y=mean, name="Mean", line={"color": BLUE, "width": 1}, row=2, col=1
    )
    figure.update_yaxes(title="Frequency (Hz)", row=1)
    figure.update_yaxes(title="Mean coherence", row=2)
    figure.update_xaxes(title="Cyclic frequency (Hz)", row=2)
    return figure.update_layout(template="simple_white", showlegend=False, height=560)
