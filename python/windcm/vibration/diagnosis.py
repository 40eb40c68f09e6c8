"""The bearing fault that one recording shows, if it shows one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, as_signal, positive
from windcm.drivetrain.bearings import BearingOrders
from windcm.vibration.band_spectra import Band, BandSpectra, default_bands
from windcm.vibration.envelope import kurtogram
from windcm.vibration.foreign import Foreign
from windcm.vibration.lines import (
    CLEAR_DB,
    SLIP,
    Line,
    LineFamily,
    Unexplained,
    find_lines,
    line_families,
    unexplained_lines,
)
from windcm.vibration.rotation import Rotation, given_rotation

# Sound bearings show lines at their fault orders too, and there is no baseline to compare with.
# From the first strength, in dB over the noise, lines name a fault if they look like impacts. From
# the second they need not, and from the third the name is sure.
_NAMING_DB, _STRONG_DB, _SURE_DB = CLEAR_DB + 3, 20.0, 24.0
# A fault must lead any other race or roller fault by this many dB: if it is sure, and if it is not.
_SURE_LEAD_DB, _LEAD_DB = 3.0, 6.0
# Impacts make at least this many clear lines. A sound bearing's stiffness varies smoothly as its
# rollers pass, which makes one or two.
_FEWEST_LINES = 3
# Impacts swing the envelope by at least this share of its mean. A long recording lifts far
# shallower swings out of the noise, so the strength alone cannot tell.
_LEAST_DEPTH = 0.15
# In the upper octave, the rattle of gears can drown a resonance beside it. So narrower bands are
# searched there too: these shares of the Nyquist frequency.
_NARROW_BANDS = [(low / 16, (low + 2) / 16) for low in range(8, 15)]
# An unexplained line is compared with a given order that lies within this share of it.
_NEAR = 0.05


@dataclass(frozen=True)
class Diagnosis:
    """`fault` is "outer race", "inner race", "roller", "cage" or None; `evidence` says why.

    `strengths` holds each fault's lines in dB above the noise, and `cursors` its nominal order.
    `order` is where the named fault's line was found. `orders` and `amplitudes` are the envelope
    spectrum of `band` (Hz), with tones cut down; they are empty if the recording is too short.

    `confidence` is "high", "moderate" or "low". `unexplained` maps the order of each strong family
    of lines that no given order explains to its height in dB.
    """

    fault: str | None
    evidence: str
    order: float | None
    band: Band | None
    strengths: dict[str, float]
    cursors: dict[str, float]
    orders: Floats = field(repr=False)
    amplitudes: Floats = field(repr=False)
    confidence: str = "low"
    unexplained: dict[float, float] = field(default_factory=dict)


def diagnose(
    signal: ArrayLike,
    rate: float,
    rpm: float | None = None,
    orders: BearingOrders | Mapping[str, float] | None = None,
    *,
    speed_tolerance: float = 0.0,
    pulse_times: ArrayLike | None = None,
    pulses_per_rev: float = 1,
    other_shafts: Sequence[float] = (),
    supply_hz: float | None = None,
) -> Diagnosis:
    """Name the bearing fault in one recording, or none.

    `orders` holds any of outer, inner, roller (the spin order) and cage. Give the shaft's speed as
    `rpm`, or as tacho `pulse_times` in seconds. Lines are sought within 2 % of their orders, plus
    `speed_tolerance`, the share by which the speed may be off (0.07 for 7 %).

    `other_shafts` holds the speeds of the gearbox's other shafts, and any mesh orders, over this
    shaft's speed. `supply_hz` is the motor's or generator's electrical frequency. Their lines are
    ruled out first.
    """
    samples, rate = as_signal(signal), positive(rate, "rate")
    families = line_families(_as_orders(orders))
    if not 0 <= speed_tolerance <= 0.2:
        raise ValueError(
            f"speed_tolerance is a share from 0 to 0.2 (0.07 for 7 %), got {speed_tolerance}"
        )
    rotation = given_rotation(len(samples) / rate, rpm, pulse_times, pulses_per_rev)
    others = [positive(order, "each of other_shafts") for order in np.ravel(other_shafts).tolist()]
    exact = bool(others) or not _on_shaft_harmonic(families, rotation, speed_tolerance)
    supply_hz = None if supply_hz is None else positive(supply_hz, "supply_hz")
    locked = [1.0, *others]
    foreign = Foreign(rotation, locked if exact else [], supply_hz)

    cursors = {family.fault: family.order for family in families}
    bands = default_bands(rate) + [(low * rate / 2, high * rate / 2) for low, high in _NARROW_BANDS]
    if len(samples) >= 1024 and np.ptp(samples) > 0:
        bands.append(kurtogram(samples, rate).band)
    found, spectra = find_lines(
        samples, rate, rotation, families, bands, speed_tolerance, foreign=foreign
    )
    lines = [line for line in found if line]
    if spectra is None:
        evidence = _unmeasurable(families, rotation, rate)
        return Diagnosis(None, evidence, None, None, {}, cursors, np.empty(0), np.empty(0))

    best, *rest = sorted(lines, key=_rank, reverse=True)
    doubt = _doubt(best, rest)
    strays = unexplained_lines(spectra, lines, speed_tolerance, replace(foreign, locked=locked))
    if doubt is None:  # A fault makes many weaker lines with the shafts and the other bearings.
        strays = [stray for stray in strays if stray.strength > best.strength + _LEAD_DB]
    unseen = [family for family, line in zip(families, found, strict=True) if not line]
    if doubt is None:
        confidence = "high" if best.strength >= _SURE_DB and not strays else "moderate"
    else:
        confidence = "low" if best.strength >= _NAMING_DB or strays or unseen else "moderate"

    evidence = _verdict(best, rest, bands[best.band], doubt, bool(strays))
    if best.strength < _NAMING_DB:
        evidence += _ruled_out(spectra, lines, speed_tolerance)
    if strays:
        described = "; ".join(_described(stray, families) for stray in strays)
        evidence += f" No given order explains the lines at {described}."
    if unseen:
        evidence += f" Not examined: {', '.join(family.fault for family in unseen)}. "
        evidence += _unmeasurable(unseen, rotation, rate)
    band = strays[0].band if doubt and strays else best.band
    return Diagnosis(
        fault=None if doubt else best.family.fault,
        evidence=f"{evidence} Confidence: {confidence}.",
        order=None if doubt else best.order,
        band=bands[band],
        strengths={line.family.fault: line.strength for line in lines},
        cursors=cursors,
        orders=spectra.orders,
        amplitudes=spectra.amplitudes(band),
        confidence=confidence,
        unexplained={stray.orders[0]: stray.strength for stray in strays},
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


def _on_shaft_harmonic(families: list[LineFamily], rotation: Rotation, tolerance: float) -> bool:
    """Whether a fault's order cannot be told from a whole one. A line there may then be either."""
    return any(
        abs(family.order - max(round(family.order), 1))
        < 1 / rotation.revolutions + tolerance * family.order
        for family in families
    )


def _rank(line: Line) -> tuple[bool, float]:
    """Other faults make cage lines too, so the cage comes after any that could be named."""
    return line.strength >= _NAMING_DB and line.family.fault != "cage", line.strength


def _doubt(best: Line, rest: list[Line]) -> str | None:
    """Why the leading fault cannot be named, if it cannot."""
    impacts = best.impacts
    if best.strength < _NAMING_DB or impacts is None:
        return f"a name needs {_NAMING_DB:.0f}"
    sure = best.strength >= _SURE_DB
    limit = best.strength - _SURE_LEAD_DB if sure else max(impacts.strength - _LEAD_DB, CLEAR_DB)
    for rival in rest:
        if rival.family.fault != "cage" and rival.strength > limit:
            return f"{rival.family.fault} lines reach {rival.strength:.0f} dB too"
    if best.strength >= _STRONG_DB:
        return None
    if impacts.strength < _NAMING_DB:
        return "they come from steady tones, which a sound bearing also makes"
    if impacts.clear_lines < _FEWEST_LINES:
        return "they lack the harmonics and sidebands of impacts"
    if impacts.depth < _LEAST_DEPTH:
        return f"they swing it by only {100 * impacts.depth:.0f} %, as a sound bearing can"
    return None


def _verdict(best: Line, rest: list[Line], band: Band, doubt: str | None, strays: bool) -> str:
    low, high = band
    seen = (
        f"{best.family.fault} lines at order {best.order:.2f} (nominal {best.family.order:.2f}) "
        f"stand {int(best.strength)} dB above the noise in the {low:.0f}–{high:.0f} Hz envelope"
    )
    if doubt is None:
        beside = ", ".join(f"{line.family.fault} {line.strength:.0f} dB" for line in rest)
        return f"The {seen}" + (f"; beside them, {beside}." if beside else ".")
    if best.strength >= _NAMING_DB:
        return f"No fault can be named: {seen}, but {doubt}."
    opening = "There are strong lines without a name." if strays else "No fault stands out."
    return f"{opening} At most, {seen}; {doubt}."


def _ruled_out(spectra: BandSpectra, lines: list[Line], tolerance: float) -> str:
    """A sentence on the highest strong line at a fault's order, where no fault is left to name."""
    nominal = np.array([line.family.order for line in lines])
    near = (abs(spectra.orders[:, None] / nominal - 1) <= SLIP + tolerance).any(axis=1)
    power = spectra.contrast[0].max(axis=0) * near
    height = 10 * np.log10(max(power.max(), 1))
    if height < _STRONG_DB:
        return ""
    return (
        f" The line at order {spectra.orders[power.argmax()]:.2f} ({height:.0f} dB) is taken for "
        "a shaft's, a mesh's or the supply's."
    )


def _described(stray: Unexplained, families: list[LineFamily]) -> str:
    """Such as "orders 3.70, 7.41 (31 dB, 3.6 % below the roller's spin order)"."""
    given = {f"the {family.fault}'s order": family.order for family in families}
    if strikes := given.get("the roller's order"):
        given["the roller's spin order"] = strikes / 2
    off, name = min(
        ((stray.orders[0] / order - 1, name) for name, order in given.items()),
        key=lambda pair: abs(pair[0]),
    )
    near = f", {100 * abs(off):.1f} % {'above' if off > 0 else 'below'} {name}"
    orders = ", ".join(f"{order:.2f}" for order in stray.orders)
    plural = "s" if len(stray.orders) > 1 else ""
    return f"order{plural} {orders} ({stray.strength:.0f} dB{near if abs(off) < _NEAR else ''})"


def _unmeasurable(families: list[LineFamily], rotation: Rotation, rate: float) -> str:
    needed = min(family.revolutions_needed for family in families)
    if rotation.revolutions >= needed:
        return f"A sample rate of {rate:g} Hz is too low for these orders at this speed."
    return (
        f"The recording is too short: it holds {rotation.revolutions:.2g} revolutions, and "
        f"{needed:.2g} are needed ({60 * needed / rotation.rpm:.2g} s)."
    )
