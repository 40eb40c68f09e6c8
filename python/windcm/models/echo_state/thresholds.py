"""The scikit-learn estimator that turns a model's residuals into alarms."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from windcm.models.echo_state.moving_limits import Judgment, LimitSettings, MovingLimits, fit_limits
from windcm.models.estimator import SavedEstimator


@dataclass(eq=False, repr=False, kw_only=True)
class DynamicThreshold(SavedEstimator):
    """Limits that follow a healthy residual, and an alarm when too much of a block is outside.

    After Wu, Wang, Jiang, Xie and Li (2019). Each block of residuals is compared with the limits
    that held before it. Its abnormal ratio is the share of residuals outside them. NaN does not
    count toward a block or the window. Set the residuals of starts and stops to NaN.

    docs/methods/echo-state.md describes the parameters.
    """

    _KIND = "dynamic threshold"
    _LEARNED = ("limits_",)

    window: int = LimitSettings.window
    block: int = LimitSettings.block
    n_sigma: float = LimitSettings.n_sigma
    accept_ratio: float = LimitSettings.accept_ratio
    alarm_ratio: float = LimitSettings.alarm_ratio
    min_std: float = LimitSettings.min_std
    static: bool = LimitSettings.static

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Set the first limits from healthy residuals, in time order."""
        self.limits_ = fit_limits(X, LimitSettings(**self.get_params()))
        return self

    def judge(self, X: ArrayLike) -> Judgment:
        """The limits, abnormal ratio and alarm at each residual. The estimator stays as it is."""
        check_is_fitted(self)
        return self.limits_.judge(X)[0]

    def predict(self, X: ArrayLike) -> NDArray[np.bool_]:
        """True at the last residual of each block that is an alarm."""
        return self.judge(X).alarm

    def update(self, X: ArrayLike) -> Judgment:
        """As `judge`, but keep the new limits for the next call. A single number gives scalars."""
        check_is_fitted(self)
        single = np.ndim(X) == 0
        judgment, self.limits_ = self.limits_.judge(np.atleast_1d(X) if single else X)
        return Judgment._make(field[0] for field in judgment) if single else judgment

    def _to_content(self) -> dict[str, Any]:
        return {"limits": self.limits_.to_content()}

    def _restore(self, content: dict[str, Any]) -> None:
        self.limits_ = MovingLimits.from_content(content["limits"])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.one_d_array = True
        return tags
