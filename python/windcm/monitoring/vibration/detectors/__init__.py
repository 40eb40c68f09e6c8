"""Detectors turn a recording into indicators. A new one is a file here and an entry below."""

from windcm.monitoring.vibration.detectors.angular_speed import AngularSpeed
from windcm.monitoring.vibration.detectors.bearing_lines import BearingLines
from windcm.monitoring.vibration.detectors.classifier import Classifier
from windcm.monitoring.vibration.detectors.detector import Detector
from windcm.monitoring.vibration.detectors.dictionary import DictionaryFit
from windcm.monitoring.vibration.detectors.gear_mesh import GearMesh
from windcm.monitoring.vibration.detectors.overall import Overall
from windcm.monitoring.vibration.detectors.stored_spectrum import (
    SpectrumLevels,
    SpectrumLines,
    SpectrumMesh,
)

DETECTORS: tuple[type[Detector], ...] = (
    Overall,
    BearingLines,
    GearMesh,
    DictionaryFit,
    AngularSpeed,
    Classifier,
    SpectrumLevels,
    SpectrumLines,
    SpectrumMesh,
)
