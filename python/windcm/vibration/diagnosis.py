"""The bearing fault that one recording shows, if it shows one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, as_signal, positive
from windcm.drivetrain.bearings import BearingOrders
from windcm.vibration.band_spectra import Band, default_bands
from windcm.vibration.envelope import kurtogram
from windcm.vibration.lines import CLEAR_DB, Line, LineFamily, find_lines, line_families
from windcm.vibration.rotation import Rotation, given_rotation

# A fault is named only if its lines stand this many dB above the noise. A clear line is not enough:
# healthy bearings show faint lines at their fault orders, and there is no baseline to compare with.
_NAMING_DB = CLEAR_DB + 5
# No fault is named if another race or roller fault comes within this many dB of the strongest.
_RIVAL_DB = 3.0


@dataclass(frozen=True)
class Diagnosis:
    """`fault` is "outer race", "inner race", "roller", "cage" or None; `evidence` says why.

    `strengths` holds each fault's lines in dB above the noise, and `cursors` its nominal order.
    `order` is where the named fault's line was found. `orders` and `amplitudes` are the envelope
    spectrum of `band` (Hz), with tones cut down; they are empty if the recording is too short.
    """

    fault: str | None
    evidence: str
    order: float | None
    band: Band | None
    strengths: dict[str, float]
    cursors: dict[str, float]
    orders: Floats = field(repr=False)
    amplitudes: Floats = field(repr=False)


def diagnose(
    signal: ArrayLike,
    rate: float,
    rpm: float | None = None,
    orders: BearingOrders | Mapping[str, float] | None = None,
    *,
    speed_tolerance: float = 0.0,
    pulse_times: ArrayLike | None = None,
    pulses_per_rev: float = 1,
) -> Diagnosis:
    """Name the bearing fault in one recording, or none.

    `orders` holds any of outer, inner, roller (the spin order) and cage. Give the shaft's speed as
    `rpm`, or as tacho `pulse_times` in seconds. Lines are sought within 2 % of their orders, plus
    `speed_tolerance`, the share by which the speed may be off (0.07 for 7 %).
    """
    samples, rate = as_signal(signal), positive(rate, "rate")
    families = line_families(_as_orders(orders))
    if not 0 <= speed_tolerance <= 0.2:
        raise ValueError(
            f"speed_tolerance is a share from 0 to 0.2 (0.07 for 7 %), got {speed_tolerance}"
        )
    rotation = given_rotation(len(samples) / rate, rpm, pulse_times, pulses_per_rev)

    cursors = {family.fault: family.order for family in families}
    bands = default_bands(rate)
    if len(samples) >= 1024 and np.ptp(samples) > 0:
        bands.append(kurtogram(samples, rate).band)
    found, spectra = find_lines(samples, rate, rotation, families, bands, speed_tolerance)
    lines = [line for line in found if line]
    if spectra is None:
        evidence = _unmeasurable(families, rotation, rate)
        return Diagnosis(None, evidence, None, None, {}, cursors, np.empty(0), np.empty(0))

    best, named, evidence = _verdict(lines, bands)
    if unseen := [family for family, line in zip(families, found, strict=True) if not line]:
        evidence += f" Not examined: {', '.join(family.fault for family in unseen)}. "
        evidence += _unmeasurable(unseen, rotation, rate)
    return Diagnosis(
        fault=best.family.fault if named else None,
        evidence=evidence,
        order=best.order if named else None,
        band=bands[best.band],
        strengths={line.family.fault: line.strength for line in lines},
        cursors=cursors,
        orders=spectra.orders,
        amplitudes=spectra.amplitudes(best.band),
    )


def _as_orders(orders: BearingOrders | Mapping[str, float] | None) -> BearingOrders:
    if isinstance(orders, BearingOrders):
        return orders
    if not isinstance(orders, Mapping):
        raise TypeError(f'orders must be like {{"outer": 3.585, "inner": 5.415}}, got {orders!r}')
    known = [entry.name for entry in fields(BearingOrders)]
    if unknown := [name for name in orders if name not in known]:
        raise ValueError(f"unknown order {unknown[0]!r}; known are {', '.join(known)}")
    return BearingOrders(**orders)


def _verdict(lines: list[Line], bands: list[Band]) -> tuple[Line, bool, str]:
    """The leading fault's line, whether it is clear enough to name that fault, and why."""
    best, *others = sorted(
        lines,
        key=lambda line: (
            line.strength >= _NAMING_DB and line.family.fault != "cage",
            line.strength,
        ),
        reverse=True,
    )
    low, high = bands[best.band]
    seen = (
        f"{best.family.fault} lines at order {best.order:.3g} (nominal {best.family.order:.3g}) "
        f"stand {best.strength:.0f} dB above the noise in the {low:.0f}–{high:.0f} Hz envelope"
    )
    if best.strength < _NAMING_DB:
        return best, False, f"No fault stands out. At most, {seen}; a name needs {_NAMING_DB:.0f}."
    for rival in others:
        if rival.family.fault != "cage" and rival.strength > best.strength - _RIVAL_DB:
            rivalry = f"but {rival.family.fault} lines reach {rival.strength:.0f} dB"
            return best, False, f"No single fault: {seen}, {rivalry}."
    rest = ", ".join(f"{line.family.fault} {line.strength:.0f} dB" for line in others)
    return best, True, f"The {seen}" + (f"; beside them, {rest}." if rest else ".")


def _unmeasurable(families: list[LineFamily], rotation: Rotation, rate: float) -> str:
    needed = min(family.revolutions_needed for family in families)
    if rotation.revolutions >= needed:
        return f"A sample rate of {rate:g} Hz is too low for these orders at this speed."
    return (
        f"The recording is too short: it holds {rotation.revolutions:.2g} revolutions, and "
        f"{needed:.2g} are needed ({60 * needed / rotation.rpm:.2g} s)."
    )
