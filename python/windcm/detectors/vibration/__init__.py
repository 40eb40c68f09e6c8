"""Detectors turn a recording into indicators. A new one is a file here and an entry below."""

from windcm.detectors.vibration.angular_speed import AngularSpeed
from windcm.detectors.vibration.bearing_lines import BearingLines
from windcm.detectors.vibration.classifier import Classifier
from windcm.detectors.vibration.detector import Detector
from windcm.detectors.vibration.dictionary import DictionaryFit
from windcm.detectors.vibration.gear_mesh import GearMesh
from windcm.detectors.vibration.overall import Overall
from windcm.detectors.vibration.stored_spectrum import SpectrumLevels, SpectrumLines, SpectrumMesh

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
