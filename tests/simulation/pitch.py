"""A 5 MW turbine under pitch control, healthy and with seven faults of its actuators and sensors.

The rotor is one blade element for each blade, on a flexible shaft. A PI controller holds the
generator's speed with the pitch, at constant torque, as above rated wind.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from windcm._base.checks import Floats, count, positive
from windcm.models.torch_loop import draw_seed

RATE = 10.0  # Hz

# Each sensor, and the deviation of its white noise in its own unit.
SENSOR_NOISE = {
    "wind speed, m/s": 0.5,
    "rotor speed 1, rad/s": 0.01,
    "rotor speed 2, rad/s": 0.01,
    "generator speed, rad/s": 0.2,
    "generator torque, Nm": 90.0,
    "pitch 1, deg": 0.1,
    "pitch 2, deg": 0.1,
    "pitch 3, deg": 0.1,
}

_HEALTHY_ACTUATOR = (11.11, 0.6)


@dataclass(frozen=True)
class Condition:
    """What is wrong with the turbine."""

    # The natural frequency in rad/s, and the damping ratio, of blade 2's actuator.
    actuator: tuple[float, float] = _HEALTHY_ACTUATOR
    # The controller reads this sensor, so a gain above 1 slows the rotor.
    speed_sensor_gain: float = 1.0
    # What blade 1's sensor reads, in degrees. The actuator has its own feedback and moves on.
    stuck_pitch: float = math.nan
    # Added by the converter, in Nm.
    torque_offset: float = 0.0


CONDITIONS = {
    "normal": Condition(),
    "air in oil": Condition(actuator=(5.73, 0.45)),
    "pump wear": Condition(actuator=(7.27, 0.75)),
    "leak": Condition(actuator=(3.42, 0.9)),
    "speed sensor gain": Condition(speed_sensor_gain=1.2),
    "pitch stuck at 5": Condition(stuck_pitch=5.0),
    "pitch stuck at 10": Condition(stuck_pitch=10.0),
    "torque offset": Condition(torque_offset=2000.0),
}

# The drivetrain has about the sizes of NREL's 5 MW reference turbine, in SI units.
_GEAR_RATIO = 97.0
_ROTOR_INERTIA = 3.9e7
_GENERATOR_INERTIA = 534.0
_SHAFT_STIFFNESS = 8.7e8
_SHAFT_DAMPING = 6.2e6
_RATED_SPEED = 122.9
_RATED_TORQUE = 43_100.0
_RATED_WIND = 11.4
_FULL_TORQUE_SPEED = 0.9 * _RATED_SPEED
# The element that stands for a blade lies at 70 % of the 63 m radius.
_ELEMENT_RADIUS = 44.0

# Degrees of pitch for each rad/s of speed error, and for each rad of its integral: the speed then
# settles at about 0.6 rad/s with a damping ratio of 0.7.
_PROPORTIONAL_GAIN = 0.65
_INTEGRAL_GAIN = 0.28
# The corner of the speed filter in rad/s, well below the shaft's resonance at 14 rad/s.
_SPEED_FILTER = 1.57
_MAX_PITCH_RATE = 8.0  # deg/s

_MEAN_WINDS = (14.0, 22.0)  # m/s
_TURBULENCE = (0.10, 0.16)
# Seconds: how long a gust lasts, and how far the rotor's disc smooths it.
_GUST_TIME = 10.0
_DISC_TIME = 1.0

_SUBSTEPS = 10
_STEP = 1 / (RATE * _SUBSTEPS)
_SETTLING_SAMPLES = 300


class PitchRuns(NamedTuple):
    """Signals as (runs, sensors, samples), with each run's condition and the number of its wind."""

    signals: NDArray[np.float32]
    conditions: NDArray[np.str_]
    winds: NDArray[np.intp]


def simulate_pitch_turbine(
    n_winds: int = 100, length: int = 1000, *, noise: float = 1.0, random_state: object = None
) -> PitchRuns:
    """Run the turbine in all eight `CONDITIONS` through each of `n_winds` turbulent winds.

    Every condition meets the same winds, so the wind cannot give a condition away; split by
    `winds`. The sensors are those of `SENSOR_NOISE`, sampled at `RATE`. `noise` scales their
    noise, which the controller does not see.
    """
    n_winds, length = count(n_winds, "n_winds"), count(length, "length")
    if noise != 0:
        positive(noise, "noise")
    generator = np.random.default_rng(draw_seed(random_state))
    winds = np.arange(n_winds).repeat(len(CONDITIONS))
    conditions = list(CONDITIONS.values()) * n_winds
    wind_speeds = _draw_winds(n_winds, _SETTLING_SAMPLES + length, generator)[winds]
    signals = _run(wind_speeds, conditions)[..., _SETTLING_SAMPLES:]
    for sensor, deviation in enumerate(SENSOR_NOISE.values()):
        signals[:, sensor] += generator.normal(0, noise * deviation, (len(winds), length))
    for run, condition in zip(signals, conditions, strict=True):
        if not math.isnan(condition.stuck_pitch):
            run[list(SENSOR_NOISE).index("pitch 1, deg")] = condition.stuck_pitch
    return PitchRuns(np.ascontiguousarray(signals), np.tile(list(CONDITIONS), n_winds), winds)


def _draw_winds(n_winds: int, length: int, generator: np.random.Generator) -> Floats:
    """The wind speed over the rotor's disc, as (winds, samples)."""
    mean = generator.uniform(*_MEAN_WINDS, (n_winds, 1))
    intensity = generator.uniform(*_TURBULENCE, (n_winds, 1))
    gust, disc = np.exp(-1 / (RATE * np.array([_GUST_TIME, _DISC_TIME])))
    gusts = lfilter([np.sqrt(1 - gust**2)], [1, -gust], generator.normal(size=(n_winds, length)))
    return mean * (1 + intensity * lfilter([1 - disc], [1, -disc], gusts))


def _inflow(wind: Any, rotor_speed: Any) -> tuple[Any, Any]:
    """The angle of the air at the blade, in degrees, and the rotor's torque per degree of attack.

    Lift grows with the angle of attack, and is scaled to give rated torque at rated wind and no
    pitch. There is neither drag nor stall.
    """
    tangential = rotor_speed * _ELEMENT_RADIUS
    rated = _RATED_SPEED / _GEAR_RATIO * _ELEMENT_RADIUS
    at_rated = _RATED_WIND * math.hypot(_RATED_WIND, rated) * math.atan2(_RATED_WIND, rated)
    scale = _RATED_TORQUE * _GEAR_RATIO / math.degrees(at_rated)
    return np.degrees(np.arctan2(wind, tangential)), scale * wind * np.hypot(wind, tangential)


def _run(wind_speeds: Floats, conditions: list[Condition]) -> NDArray[np.float32]:
    """The noise-free signals of all runs at once, by semi-implicit Euler steps."""
    gain = np.array([condition.speed_sensor_gain for condition in conditions])
    offset = np.array([condition.torque_offset for condition in conditions])
    actuators = [(_HEALTHY_ACTUATOR, c.actuator, _HEALTHY_ACTUATOR) for c in conditions]
    frequency, damping = np.array(actuators).T.copy()

    # Each run starts in balance with its first wind.
    speed = _RATED_SPEED / gain
    rotor_speed = speed / _GEAR_RATIO
    shaft = (_RATED_TORQUE + offset) * _GEAR_RATIO
    twist = shaft / _SHAFT_STIFFNESS
    angle, lift = _inflow(wind_speeds[:, 0], rotor_speed)
    integral = (angle - shaft / lift).clip(min=0)
    pitch, pitch_rate = np.tile(integral, (3, 1)), np.zeros_like(frequency)
    error = np.zeros_like(speed)

    signals = np.empty((len(conditions), len(SENSOR_NOISE), wind_speeds.shape[1]), np.float32)
    for sample, wind in enumerate(wind_speeds.T):
        # In a lull the torque falls with the speed, or the generator would stall the rotor.
        load = _RATED_TORQUE * np.minimum(gain * speed / _FULL_TORQUE_SPEED, 1) ** 2 + offset
        readings = [wind, rotor_speed, rotor_speed, gain * speed, load, *pitch]
        signals[..., sample] = np.transpose(readings)
        angle, lift = _inflow(wind, rotor_speed)
        for _ in range(_SUBSTEPS):
            error += _STEP * _SPEED_FILTER * (gain * speed - _RATED_SPEED - error)
            integral = np.maximum(integral + _STEP * _INTEGRAL_GAIN * error, 0)
            demand = np.maximum(integral + _PROPORTIONAL_GAIN * error, 0)
            pull = frequency * (demand - pitch) - 2 * damping * pitch_rate
            pitch_rate += _STEP * frequency * pull
            pitch_rate.clip(-_MAX_PITCH_RATE, _MAX_PITCH_RATE, out=pitch_rate)
            pitch += _STEP * pitch_rate

            slip = rotor_speed - speed / _GEAR_RATIO
            twist += _STEP * slip
            shaft = _SHAFT_STIFFNESS * twist + _SHAFT_DAMPING * slip
            rotor_speed += _STEP * (lift * (angle - pitch.sum(axis=0) / 3) - shaft) / _ROTOR_INERTIA
            speed += _STEP * (shaft / _GEAR_RATIO - load) / _GENERATOR_INERTIA
    return signals
