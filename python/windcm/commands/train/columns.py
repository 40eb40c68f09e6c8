"""Examples for a model of SCADA columns: a day of rows each, cut as the monitor cuts them."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from windcm._base.checks import same_rate
from windcm._base.names import listed
from windcm._base.time import DAY, EARLIEST, SECOND
from windcm.commands.train.examples import Sample, scratch_store
from windcm.commands.train.subject import require_turbines
from windcm.farm.farm import Farm
from windcm.farm.listed_model import table_of
from windcm.models.trained.inputs import Segments
from windcm.pipeline.models.inputs import column_segments
from windcm.sources.rows import ScadaRows

# A longer segment would seldom be free of gaps. The published one has 1000 rows.
_SPAN, _MOST_ROWS = DAY, 1000


class Columns:
    """Some SCADA columns of a farm, on the turbines that have rows for all of them."""

    def __init__(self, farm: Farm, names: Sequence[str]) -> None:
        if not (names and farm.scada):
            raise ValueError("--kind scada needs a [scada] table, and each column in --sensor")
        self.names = tuple(sorted(set(names)))
        try:
            name = table_of(self.names, farm.scada)
        except ValueError as error:
            raise ValueError(f"{farm.label}: the model {error}") from None
        farm.keep_columns(name, self.names)
        self.table, self.rows = dict(farm.scada)[name], dict[str, ScadaRows]()
        with scratch_store(farm) as store:
            for turbine in store.turbines():
                rows = store.scada(turbine, name, *store.scada_span(turbine, name) or (0, 0))
                if len(rows) > 1 and rows.columns.keys() >= set(self.names):
                    self.rows[turbine] = rows.only([*names, self.table.power, self.table.speed])
            problems = [f"{file}: {reason}" for *_, file, reason in store.problems()]
        require_turbines(self.rows, f"there are rows of {listed(self.names)}", problems)

    def fill(self, samples: Sequence[Sample], note: Callable[[str], None]) -> list[Sample]:
        """Returns those that got examples, at the step between rows that most turbines have."""
        steps = {t: float(np.median(np.diff(rows.time))) for t, rows in self.rows.items()}
        step = sorted(steps.values())[len(steps) // 2]
        inputs = Segments(min(math.ceil(_SPAN / step), _MOST_ROWS), unit_rms=False)
        for sample in samples:
            if same_rate(steps[sample.turbine], step):
                sample.rate, sample.inputs = SECOND / step, inputs
                rows = self.rows[sample.turbine]
                for own in column_segments(rows, self.table, self.names, inputs.length, step):
                    if own.status.is_running and own.inputs is not None:
                        sample.keep(own.time, EARLIEST, own.inputs.copy, math.nan, math.nan)
        kept = [sample for sample in samples if sample.examples]
        names = [sample.turbine for sample in kept]
        require_turbines(names, "there are days without a gap, at one step between rows,")
        if left := sorted(self.rows.keys() - set(names)):
            note(
                f"left out {listed(left)}: no day without a gap, at a row every {step / SECOND:g} s"
            )
        return kept
