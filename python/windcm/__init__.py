"""Condition monitoring for wind-turbine drivetrains.

The names listed here are the public interface. Each loads its module on first use, so that
importing the package, or calling a kernel, loads NumPy and nothing heavier.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windcm.alarms.fleet import compare_with_fleet as compare_with_fleet
    from windcm.commands.evaluate.lead_time import roc_by_lead_time as roc_by_lead_time
    from windcm.commands.evaluate.run import Evaluation as Evaluation
    from windcm.commands.evaluate.run import evaluate as evaluate
    from windcm.commands.export import export as export
    from windcm.commands.monitor import MonitorResult as MonitorResult
    from windcm.commands.monitor import acknowledge as acknowledge
    from windcm.commands.monitor import monitor as monitor
    from windcm.commands.train.run import train as train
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
    from windcm.models.echo_state.estimator import EchoStateNetwork as EchoStateNetwork
    from windcm.models.echo_state.thresholds import DynamicThreshold as DynamicThreshold
    from windcm.models.normalizer.estimator import ConditionNormalizer as ConditionNormalizer
    from windcm.models.segments.cutting import cut_recordings as cut_recordings
    from windcm.models.segments.feedforward import DCNNClassifier as DCNNClassifier
    from windcm.models.segments.feedforward import MLPClassifier as MLPClassifier
    from windcm.models.segments.feedforward import WDCNNClassifier as WDCNNClassifier
    from windcm.models.segments.lstm import LSTMClassifier as LSTMClassifier
    from windcm.models.segments.lstm import RNNClassifier as RNNClassifier
    from windcm.models.segments.studies import embed_hidden_states as embed_hidden_states
    from windcm.models.segments.studies import evaluate_classifier as evaluate_classifier
    from windcm.models.segments.studies import small_data_study as small_data_study
    from windcm.models.segments.svm import SVMClassifier as SVMClassifier
    from windcm.models.spectrum_history.classifier import (
        SpectrumHistoryClassifier as SpectrumHistoryClassifier,
    )
    from windcm.models.spectrum_history.data import SpectrumHistory as SpectrumHistory
    from windcm.models.splits import split_by_group as split_by_group
    from windcm.models.temperature.estimator import TemperatureModel as TemperatureModel
    from windcm.pipeline.borrowing import save_baseline as save_baseline
    from windcm.readers.recordings.channels import Recording as Recording
    from windcm.readers.recordings.channels import Spectrum as Spectrum
    from windcm.readers.recordings.lulea import read_lulea as read_lulea
    from windcm.readers.recordings.recording import read_recording as read_recording
    from windcm.readers.recordings.spectrum import read_spectrum as read_spectrum
    from windcm.readers.tables.failures import read_failures as read_failures
    from windcm.readers.tables.scada import read_scada as read_scada
    from windcm.report.plots.classifiers import plot_confusion as plot_confusion
    from windcm.report.plots.classifiers import plot_embedding as plot_embedding
    from windcm.report.plots.classifiers import plot_hidden_states as plot_hidden_states
    from windcm.report.plots.classifiers import plot_small_data as plot_small_data
    from windcm.report.plots.notebook import plot_alarm as plot_alarm
    from windcm.report.plots.notebook import plot_indicator as plot_indicator
    from windcm.report.plots.spectrum_history import plot_spectrum_history as plot_spectrum_history
    from windcm.vibration.angular_speed import angular_speed as angular_speed
    from windcm.vibration.angular_speed import angular_speed_indicator as angular_speed_indicator
    from windcm.vibration.angular_speed import angular_speed_spectrum as angular_speed_spectrum
    from windcm.vibration.diagnosis import diagnose as diagnose
    from windcm.vibration.envelope import envelope as envelope
    from windcm.vibration.envelope import envelope_spectrum as envelope_spectrum
    from windcm.vibration.envelope import kurtogram as kurtogram
    from windcm.vibration.envelope import prewhiten as prewhiten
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

_HOMES = {
    "ConditionNormalizer": "models.normalizer.estimator",
    "DCNNClassifier": "models.segments.feedforward",
    "Dictionary": "dictionary.atoms",
    "DictionaryLearner": "dictionary.learning",
    "DynamicThreshold": "models.echo_state.thresholds",
    "EchoStateNetwork": "models.echo_state.estimator",
    "Evaluation": "commands.evaluate.run",
    "GearTrain": "drivetrain.gears",
    "LSTMClassifier": "models.segments.lstm",
    "MLPClassifier": "models.segments.feedforward",
    "MonitorResult": "commands.monitor",
    "ParallelStage": "drivetrain.gears",
    "PlanetaryStage": "drivetrain.gears",
    "RNNClassifier": "models.segments.lstm",
    "Recording": "readers.recordings.channels",
    "Rotation": "vibration.rotation",
    "SVMClassifier": "models.segments.svm",
    "Spectrum": "readers.recordings.channels",
    "SpectrumHistory": "models.spectrum_history.data",
    "SpectrumHistoryClassifier": "models.spectrum_history.classifier",
    "StreamEncoder": "dictionary.stream",
    "TemperatureModel": "models.temperature.estimator",
    "WDCNNClassifier": "models.segments.feedforward",
    "acknowledge": "commands.monitor",
    "adaptation_rate": "dictionary.distance",
    "angular_speed": "vibration.angular_speed",
    "angular_speed_indicator": "vibration.angular_speed",
    "angular_speed_spectrum": "vibration.angular_speed",
    "band_rms": "vibration.overall",
    "bearing_orders": "drivetrain.bearings",
    "compare_with_fleet": "alarms.fleet",
    "cut_recordings": "models.segments.cutting",
    "diagnose": "vibration.diagnosis",
    "dictionary_distance": "dictionary.distance",
    "embed_hidden_states": "models.segments.studies",
    "encode": "dictionary.coding",
    "envelope": "vibration.envelope",
    "envelope_spectrum": "vibration.envelope",
    "evaluate": "commands.evaluate.run",
    "evaluate_classifier": "models.segments.studies",
    "export": "commands.export",
    "follow_speed": "vibration.speed",
    "kurtogram": "vibration.envelope",
    "mesh_levels": "vibration.mesh",
    "monitor": "commands.monitor",
    "order_spectrum": "vibration.tracking",
    "order_track": "vibration.tracking",
    "overall_values": "vibration.overall",
    "pair_atoms": "dictionary.distance",
    "plot_alarm": "report.plots.notebook",
    "plot_confusion": "report.plots.classifiers",
    "plot_embedding": "report.plots.classifiers",
    "plot_hidden_states": "report.plots.classifiers",
    "plot_indicator": "report.plots.notebook",
    "plot_small_data": "report.plots.classifiers",
    "plot_spectrum_history": "report.plots.spectrum_history",
    "prewhiten": "vibration.envelope",
    "read_failures": "readers.tables.failures",
    "read_lulea": "readers.recordings.lulea",
    "read_recording": "readers.recordings.recording",
    "read_scada": "readers.tables.scada",
    "read_spectrum": "readers.recordings.spectrum",
    "refine_speed": "vibration.speed",
    "roc_by_lead_time": "commands.evaluate.lead_time",
    "save_baseline": "pipeline.borrowing",
    "small_data_study": "models.segments.studies",
    "smooth_fidelity": "dictionary.smoothing",
    "split_by_group": "models.splits",
    "synchronous_average": "vibration.tracking",
    "train": "commands.train.run",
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
