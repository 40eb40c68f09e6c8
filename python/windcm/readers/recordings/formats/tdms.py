"""National Instruments' TDMS files."""

import struct
from datetime import UTC, datetime, timedelta
from typing import Any, BinaryIO

import numpy as np

from windcm.readers.errors import Refusal, damage_reported
from windcm.readers.limits import Allowance, check_channels, check_limit
from windcm.readers.recordings.contents import Contents, Lines

_LEAD_IN_BYTES = 28
_HAS_METADATA, _BIG_ENDIAN = 1 << 1, 1 << 6
_UNFINISHED = 2**64 - 1  # The length of a segment whose writer was stopped. Its data is valid.
# npTDMS visits each channel in each segment. This allows 16 channels at 10 writes/s for an hour.
_MAX_CHANNEL_SEGMENTS = 1_000_000
_MAX_SCALES = 100


def read_tdms(file: BinaryIO, size: int, brief: bool) -> Contents:
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise ValueError('reading TDMS needs npTDMS: pip install "windcm[tdms]"') from None

    contents, allowance = Contents(rates_are_own=True), Allowance(size)
    with damage_reported("TDMS"), np.errstate(all="ignore"):
        _check_segments(file, size)
        file.seek(0)
        tdms = TdmsFile.open(file)
        _add_properties(contents, "", tdms.properties)
        for group in tdms.groups():
            _add_properties(contents, f"{group.name}/", group.properties)
            for channel in group.channels():
                name = f"{group.name}/{channel.name}"
                _add_properties(contents, f"{name}/", channel.properties)
                scales = (
                    part.properties.get("NI_Number_Of_Scales", 0) for part in (tdms, group, channel)
                )
                if max(map(int, scales)) > _MAX_SCALES:
                    raise ValueError(f"{name!r} claims more than {_MAX_SCALES} scales")
                if channel.dtype.kind not in "fiubcM":
                    continue
                allowance.take_bytes(len(channel) * channel.dtype.itemsize)
                if brief:
                    values = channel[:2] if channel.dtype.kind == "M" else np.empty(0)
                else:
                    values = channel[:]
                contents.add_array(name, values)
                if name in contents.channels:
                    _describe(contents, name, channel.properties)
    return contents


def _check_segments(file: BinaryIO, size: int) -> None:
    at = segments = most_objects = 0
    while at + _LEAD_IN_BYTES <= size:
        file.seek(at)
        lead_in = file.read(_LEAD_IN_BYTES + 4)
        flags = struct.unpack_from("<I", lead_in, 4)[0]
        order = ">" if flags & _BIG_ENDIAN else "<"
        length = struct.unpack_from(order + "Q", lead_in, 12)[0]
        if flags & _HAS_METADATA:
            objects = struct.unpack_from(order + "I", lead_in, _LEAD_IN_BYTES)[0]
            most_objects = max(most_objects, objects)
            check_channels(objects)
        segments += 1
        visits = segments * max(most_objects, 1)
        check_limit(visits, _MAX_CHANNEL_SEGMENTS, "channel segments", "defragment it")
        at += _LEAD_IN_BYTES + length
        if at > size and length != _UNFINISHED:
            raise Refusal(f"is cut short: it claims {at:,} bytes and has {size:,}")


def _add_properties(contents: Contents, prefix: str, properties: dict[str, Any]) -> None:
    for key, value in properties.items():
        if isinstance(value, np.datetime64):
            if time := _time(value):
                contents.values[prefix + key] = time.isoformat()
        elif isinstance(value, str | int | float):
            contents.values[prefix + key] = value if isinstance(value, str) else float(value)


def _time(stamp: np.datetime64) -> datetime | None:
    """A TDMS time stamp in UTC. None for a relative time, which LabVIEW counts from 1904."""
    time = stamp.astype("M8[us]").item()
    known = isinstance(time, datetime) and 1970 < time.year < 2200
    return time.replace(tzinfo=UTC) if known else None


def _describe(contents: Contents, name: str, properties: dict[str, Any]) -> None:
    step, offset = float(properties.get("wf_increment", 0)), properties.get("wf_start_offset", 0)
    axis_name, axis_unit = (str(properties.get(key, "")) for key in ("wf_xname", "wf_xunit_string"))
    spectral = axis_name.lower().startswith(("freq", "order")) or axis_unit.lower() == "hz"
    if spectral:
        axis = offset + step * np.arange(len(contents.channels[name])) if step > 0 else None
        axis_unit = "orders" if axis_name.lower().startswith("order") else axis_unit or "Hz"
        contents.spectra[name] = Lines(f"its axis is in {axis_unit}", axis, axis_unit)
    # LabVIEW gives a step of 1 to an array that has none.
    elif 1e-12 < step < 1e12 and (step != 1 or axis_unit == "ms"):
        contents.rates[name] = float(f"{(1e3 if axis_unit == 'ms' else 1) / step:.9g}")
    start = properties.get("wf_start_time")
    if isinstance(start, np.datetime64) and (time := _time(start)):
        contents.times[name] = time + timedelta(seconds=0 if spectral else offset)
    if name in contents.axes and contents.time and not contents.time.tzinfo:
        contents.time = contents.time.replace(tzinfo=UTC)
