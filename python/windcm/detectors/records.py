"""What a step hands back to the caller, who alone writes to the store."""

from dataclasses import dataclass, field
from typing import Any

from windcm.detectors.scores import Layout, Reading
from windcm.sources.discovery import File


@dataclass(frozen=True, slots=True)
class FileRecord:
    file: File
    time: int | None
    digest: str
    problem: str
    used: bool  # Whether it has left its mark on the sensor's state.


@dataclass(frozen=True)
class StepResult:
    state: bytes | None
    layout: Layout | None
    readings: list[Reading]
    files: list[FileRecord] = field(default_factory=list)
    summary: dict[str, Any] = field(default_factory=dict)


def describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"cannot be read ({error.strerror})"
    if isinstance(error, MemoryError):
        return "is too large for this machine's memory"
    return str(error)
