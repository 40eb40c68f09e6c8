"""MATLAB files, versions 4 to 7.3."""

import warnings
from pathlib import Path

import numpy as np

from windcm.readers.contents import Contents

_DEEPEST_NESTING = 16


def read_mat(path: Path) -> Contents:
    from pymatreader import read_mat as read_variables

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About MATLAB objects, which are passed over here.
            variables = read_variables(path)
    except Exception as error:  # SciPy and h5py raise many kinds on damaged files.
        raise ValueError(f"not a MATLAB file, or damaged ({error})") from error
    contents = Contents()
    for name, value in variables.items():
        if not name.startswith(("__", "#")):
            _collect(contents, name, value, 0)
    return contents


def _collect(contents: Contents, name: str, value: object, depth: int) -> None:
    if depth > _DEEPEST_NESTING:
        return
    if isinstance(value, dict):
        for key, field in value.items():
            _collect(contents, f"{name}.{key}", field, depth + 1)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _collect(contents, f"{name}[{index}]", item, depth + 1)
    elif isinstance(value, str):
        contents.values[name] = value
    elif isinstance(value, np.ndarray | np.number | int | float):
        array = np.asarray(value)
        if array.dtype.kind in "fiu":
            contents.add_array(name, array)
