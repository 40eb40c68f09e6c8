"""Prints the errors of all eight temperature models on real data, beside ridge and the mean.

    python benchmarks/temperature.py DATA [--linear-only]

DATA holds data/scada/edp and data/scada/kelmarsh-excerpt; the default is WINDCM_EVALUATION_DATA.
Every model is scored on the hours that the ridge baseline can score.
"""

import argparse
import itertools
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from windcm.models.temperature.estimator import TemperatureModel

EDP_TURBINES = (1, 6, 7, 11)
EDP_INPUTS = [
    "Grd_Prod_Pwr_Avg",
    "Gen_RPM_Avg",
    "Gear_Oil_Temp_Avg",
    "Amb_Temp_Avg",
    "Nac_Temp_Avg",
]
KELMARSH_INPUTS = ["power", "GeneratorSpeed", "GearboxOilTemp", "GearOilInletTemp", "NacelleTemp"]

Case = tuple[pd.DataFrame, pd.Series, str]


def edp_case(folder: Path, turbine: int) -> Case:
    """Hourly inputs and gearbox bearing temperature in production, and the first time to score."""
    train, test = (
        pd.read_parquet(folder / f"10min/{turbine}/{n}.parquet") for n in ("train", "test")
    )
    rows = pd.concat([train[train.index < test.index[0]], test])
    windy = rows["Amb_WindSpeed_Avg"].between(4, 25)
    hours = (
        rows[windy & rows["theoretical_performance_ratio"].between(50, 150)].resample("h").mean()
    )
    return hours[EDP_INPUTS], hours["Gear_Bear_Temp_Avg"], "2017-01-01"


def kelmarsh_case(folder: Path) -> Case:
    rows = pd.read_csv(folder / "kelmarsh_2019_jan_feb.csv", index_col=0, parse_dates=True)
    hours = rows.resample("h").mean()
    return hours[KELMARSH_INPUTS], hours["RearBearingTemp"], "2019-02-01"


def complete_hours(X: pd.DataFrame, y: pd.Series) -> pd.Series:
    return (X.rolling(24).count() == 24).all(axis=1) & y.notna()


def ridge_residuals(X: pd.DataFrame, y: pd.Series, start: str) -> pd.Series:
    """Of ridge regression on 24 lags, fitted before `start`, on the complete hours from then on."""
    lagged = pd.concat([X.shift(lag) for lag in range(24)], axis=1)
    complete = complete_hours(X, y)
    fitted, scored = complete & (X.index < start), complete & (X.index >= start)
    ridge = make_pipeline(StandardScaler(), Ridge(alpha=1))
    ridge.fit(lagged[fitted].to_numpy(), y[fitted])
    return y[scored] - ridge.predict(lagged[scored].to_numpy())


def rms(values: pd.Series) -> float:
    """NaN if any hour is missing, so that no model gains by skipping hard ones."""
    return float(np.sqrt(np.mean(values.to_numpy() ** 2)))


def measure(case: Case, models: list[str]) -> dict[str, str]:
    X, y, start = case
    before = X.index < start
    ridge = ridge_residuals(X, y, start)
    hours = ridge.index
    cells = {
        "Hours scored": str(len(hours)),
        "Mean": f"{rms(y[hours] - y[before & complete_hours(X, y)].mean()):.3f}",
        "Ridge baseline": f"{rms(ridge):.3f}",
    }
    for own_past, kind, noise in itertools.product((False, True), models, ("constant", "varying")):
        model = TemperatureModel(model=kind, noise=noise, autoregressive=own_past, random_state=0)
        model.fit(X[before], y[before])
        mean, std = (pd.Series(v, X.index)[hours] for v in model.predict(X, y, return_std=True))
        error = y[hours] - mean
        nll = np.mean(np.log(2 * np.pi * std**2) + (error / std) ** 2) / 2
        name = f"{kind.capitalize()}, {noise} noise{', autoregressive' if own_past else ''}"
        cells[name] = f"{rms(error):.3f} ({nll:.2f})"
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", default=os.environ.get("WINDCM_EVALUATION_DATA"))
    parser.add_argument("--linear-only", action="store_true", help="leave out the networks")
    arguments = parser.parse_args()
    scada = Path(arguments.data or ".") / "data/scada"
    if not scada.is_dir():
        parser.error(f"no folder {scada}; give DATA, or set WINDCM_EVALUATION_DATA")
    cases = {f"EDP T{turbine:02}": edp_case(scada / "edp", turbine) for turbine in EDP_TURBINES}
    cases["Kelmarsh"] = kelmarsh_case(scada / "kelmarsh-excerpt")
    models = ["linear"] if arguments.linear_only else ["linear", "network"]
    columns = {}
    for name, case in cases.items():
        print(f"{name} ...", file=sys.stderr)
        columns[name] = measure(case, models)

    print("RMSE in °C (mean negative log-likelihood)\n")
    print("| Model |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 1) + "|")
    for name, cells in pd.DataFrame(columns).iterrows():
        print(f"| {name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
