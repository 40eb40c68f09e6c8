"""Condition monitoring for wind-turbine drivetrains.

The names listed here are the public interface. Each loads its module on first use, so that
importing the package, or calling a kernel, loads NumPy and nothing heavier.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windcm.alarms.fleet import compare_with_fleet as compare_with_fleet
    from windcm.alarms.thresholds import DynamicThreshold as DynamicThreshold
    from windcm.behavior.echo_state import EchoStateNetwork as EchoStateNetwork
    from windcm.behavior.normalizer import ConditionNormalizer as ConditionNormalizer
    from windcm.behavior.temperature import TemperatureModel as TemperatureModel
    from windcm.dictionary.atoms import Dictionary as Dictionary
    from windcm.dictionary.coding import encode as encode
    from windcm.dictionary.distance import adaptation_rate as adaptation_rate
    from windcm.dictionary.distance import dictionary_distance as dictionary_distance
    from windcm.dictionary.distance import pair_atoms as pair_atoms
    from windcm.dictionary.learning import DictionaryLearner as DictionaryLearner
    from windcm.dictionary.smoothing import smooth_fidelity as smooth_fidelity
    from windcm.dictionary.stream import StreamEncoder as StreamEncoder
    from windcm.drivetrain.bearings import bearing_orders as bearing_orders
    from windcm.drivetrain.gears import GearTrain as GearTrain
    from windcm.drivetrain.gears import ParallelStage as ParallelStage
    from windcm.drivetrain.gears import PlanetaryStage as PlanetaryStage
    from windcm.evaluation.lead_time import roc_by_lead_time as roc_by_lead_time
    from windcm.evaluation.run import Evaluation as Evaluation
    from windcm.evaluation.run import evaluate as evaluate
    from windcm.exporting import export as export
    from windcm.job import MonitorResult as MonitorResult
    from windcm.job import acknowledge as acknowledge
    from windcm.job import monitor as monitor
    from windcm.learning.training import train as train
    from windcm.monitoring.borrowing import save_baseline as save_baseline
    from windcm.readers.channels import Recording as Recording
    from windcm.readers.channels import Spectrum as Spectrum
    from windcm.readers.failures import read_failures as read_failures
    from windcm.readers.lulea import read_lulea as read_lulea
    from windcm.readers.recording import read_recording as read_recording
    from windcm.readers.scada import read_scada as read_scada
    from windcm.readers.spectrum import read_spectrum as read_spectrum
    from windcm.report.classifier_plots import plot_confusion as plot_confusion
    from windcm.report.classifier_plots import plot_embedding as plot_embedding
    from windcm.report.classifier_plots import plot_hidden_states as plot_hidden_states
    from windcm.report.classifier_plots import plot_small_data as plot_small_data
    from windcm.report.history_plots import plot_spectrum_history as plot_spectrum_history
    from windcm.report.notebook import plot_alarm as plot_alarm
    from windcm.report.notebook import plot_indicator as plot_indicator
    from windcm.supervised.feedforward import DCNNClassifier as DCNNClassifier
    from windcm.supervised.feedforward import MLPClassifier as MLPClassifier
    from windcm.supervised.feedforward import WDCNNClassifier as WDCNNClassifier
    from windcm.supervised.history_data import SpectrumHistory as SpectrumHistory
    from windcm.supervised.lstm import LSTMClassifier as LSTMClassifier
    from windcm.supervised.lstm import RNNClassifier as RNNClassifier
    from windcm.supervised.segments import cut_recordings as cut_recordings
    from windcm.supervised.spectrum_history import (
        SpectrumHistoryClassifier as SpectrumHistoryClassifier,
    )
    from windcm.supervised.splits import split_by_group as split_by_group
    from windcm.supervised.studies import embed_hidden_states as embed_hidden_states
    from windcm.supervised.studies import evaluate_classifier as evaluate_classifier
    from windcm.supervised.studies import small_data_study as small_data_study
    from windcm.supervised.svm import SVMClassifier as SVMClassifier
    from windcm.vibration.angular_speed import angular_speed as angular_speed
    from windcm.vibration.angular_speed import angular_speed_indicator as angular_speed_indicator
    from windcm.vibration.angular_speed import angular_speed_spectrum as angular_speed_spectrum
    from windcm.vibration.diagnosis import diagnose as diagnose
    from windcm.vibration.envelope import envelope as envelope
    from windcm.vibration.envelope import envelope_spectrum as envelope_spectrum
    from windcm.vibration.kurtogram import kurtogram as kurtogram
    from windcm.vibration.mesh import mesh_levels as mesh_levels
    from windcm.vibration.overall import band_rms as band_rms
    from windcm.vibration.overall import overall_values as overall_values
    from windcm.vibration.overall import velocity_rms as velocity_rms
    from windcm.vibration.rotation import Rotation as Rotation
    from windcm.vibration.speed import follow_speed as follow_speed
    from windcm.vibration.speed import refine_speed as refine_speed
    from windcm.vibration.tracking import order_spectrum as order_spectrum
    from windcm.vibration.tracking import order_track as order_track
    from windcm.vibration.tracking import synchronous_average as synchronous_average
    from windcm.vibration.whitening import prewhiten as prewhiten

_HOMES = {
    "ConditionNormalizer": "behavior.normalizer",
    "DCNNClassifier": "supervised.feedforward",
    "Dictionary": "dictionary.atoms",
    "DictionaryLearner": "dictionary.learning",
    "DynamicThreshold": "alarms.thresholds",
    "EchoStateNetwork": "behavior.echo_state",
    "Evaluation": "evaluation.run",
    "GearTrain": "drivetrain.gears",
    "LSTMClassifier": "supervised.lstm",
    "MLPClassifier": "supervised.feedforward",
    "MonitorResult": "job",
    "ParallelStage": "drivetrain.gears",
    "PlanetaryStage": "drivetrain.gears",
    "RNNClassifier": "supervised.lstm",
    "Recording": "readers.channels",
    "Rotation": "vibration.rotation",
    "SVMClassifier": "supervised.svm",
    "Spectrum": "readers.channels",
    "SpectrumHistory": "supervised.history_data",
    "SpectrumHistoryClassifier": "supervised.spectrum_history",
    "StreamEncoder": "dictionary.stream",
    "TemperatureModel": "behavior.temperature",
    "WDCNNClassifier": "supervised.feedforward",
    "acknowledge": "job",
    "adaptation_rate": "dictionary.distance",
    "angular_speed": "vibration.angular_speed",
    "angular_speed_indicator": "vibration.angular_speed",
    "angular_speed_spectrum": "vibration.angular_speed",
    "band_rms": "vibration.overall",
    "bearing_orders": "drivetrain.bearings",
    "compare_with_fleet": "alarms.fleet",
    "cut_recordings": "supervised.segments",
    "diagnose": "vibration.diagnosis",
    "dictionary_distance": "dictionary.distance",
    "embed_hidden_states": "supervised.studies",
    "encode": "dictionary.coding",
    "envelope": "vibration.envelope",
    "envelope_spectrum": "vibration.envelope",
    "evaluate": "evaluation.run",
    "evaluate_classifier": "supervised.studies",
    "export": "exporting",
    "follow_speed": "vibration.speed",
    "kurtogram": "vibration.kurtogram",
    "mesh_levels": "vibration.mesh",
    "monitor": "job",
    "order_spectrum": "vibration.tracking",
    "order_track": "vibration.tracking",
    "overall_values": "vibration.overall",
    "pair_atoms": "dictionary.distance",
    "plot_alarm": "report.notebook",
    "plot_confusion": "report.classifier_plots",
    "plot_embedding": "report.classifier_plots",
    "plot_hidden_states": "report.classifier_plots",
    "plot_indicator": "report.notebook",
    "plot_small_data": "report.classifier_plots",
    "plot_spectrum_history": "report.history_plots",
    "prewhiten": "vibration.whitening",
    "read_failures": "readers.failures",
    "read_lulea": "readers.lulea",
    "read_recording": "readers.recording",
    "read_scada": "readers.scada",
    "read_spectrum": "readers.spectrum",
    "refine_speed": "vibration.speed",
    "roc_by_lead_time": "evaluation.lead_time",
    "save_baseline": "monitoring.borrowing",
    "small_data_study": "supervised.studies",
    "smooth_fidelity": "dictionary.smoothing",
    "split_by_group": "supervised.splits",
    "synchronous_average": "vibration.tracking",
    "train": "learning.training",
    "velocity_rms": "vibration.overall",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windcm' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"windcm.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
