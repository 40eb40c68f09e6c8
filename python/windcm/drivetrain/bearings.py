"""The orders at which a rolling-element bearing's faults show."""

import math
from dataclasses import asdict, dataclass

from windcm._base.checks import count, positive


@dataclass(frozen=True)
class BearingOrders:
    """Fault frequencies as multiples of the bearing's shaft speed. Any may be unknown.

    `roller` is the spin order: a damaged roller strikes at twice that.
    """

    outer: float | None = None
    inner: float | None = None
    roller: float | None = None
    cage: float | None = None

    def __post_init__(self) -> None:
        given = {name: order for name, order in asdict(self).items() if order is not None}
        if not given:
            raise ValueError("give at least one of the orders outer, inner, roller and cage")
        for name, order in given.items():
            positive(order, f"the {name} order")


def bearing_orders(
    elements: int, element_diameter: float, pitch_diameter: float, contact_angle: float = 0.0
) -> BearingOrders:
    """Fault orders of a bearing whose inner ring turns and whose outer ring stands still.

    The diameters share any one unit; `contact_angle` is in degrees.
    """
    elements = count(elements, "elements", minimum=3)
    ratio = positive(element_diameter, "element_diameter") / positive(
        pitch_diameter, "pitch_diameter"
    )
    if ratio >= 1:
        raise ValueError(
            f"element_diameter ({element_diameter}) must be smaller than "
            f"pitch_diameter ({pitch_diameter}); are they swapped, or in different units?"
        )
    if not 0 <= contact_angle <= 90:
        raise ValueError(f"contact_angle must be 0 to 90 degrees, got {contact_angle}")
    q = ratio * math.cos(math.radians(contact_angle))
    return BearingOrders(
        outer=elements * (1 - q) / 2,
        inner=elements * (1 + q) / 2,
        roller=(1 - q * q) / (2 * ratio),
        cage=(1 - q) / 2,
    )
