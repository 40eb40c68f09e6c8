"""Detectors turn a recording into indicators. A new one is a file here and an entry below."""

from windcm.monitoring.detectors.angular_speed import AngularSpeed
from windcm.monitoring.detectors.bearing_lines import BearingLines
from windcm.monitoring.detectors.classifier import Classifier
from windcm.monitoring.detectors.detector import Detector
from windcm.monitoring.detectors.dictionary import DictionaryFit
from windcm.monitoring.detectors.gear_mesh import GearMesh
from windcm.monitoring.detectors.overall import Overall
from windcm.monitoring.detectors.stored_spectrum import SpectrumLevels, SpectrumLines, SpectrumMesh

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
