"""Laws of mortality, in terms of M (Horiuchi et al. 2013; Canudas-Romo 2008).

A law is its hazard mu(x) and, if it has a closed form, the cumulative hazard H(x).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.demography.curve import TINY, Parametric
from modalage.demography.distribution import Distribution, Values
from modalage.demography.modal_measures import peaks
from modalage.demography.steps import Steps


def _exp(exponent: Array) -> Array:
    """Held down far past any survivor, so that sums of hazards stay finite."""
    return np.exp(np.minimum(exponent, 200))


@dataclass(frozen=True, eq=False)
class Formula(Parametric):
    """The curve of a law, whose parameters are the columns of theta."""

    law: type["Law"]
    names: tuple[str, ...]
    theta: Array
    start: float = 0
    lowest: ClassVar[float] = TINY

    @property
    def parameters(self) -> dict[str, Array]:
        return dict(zip(self.names, self.theta.T[..., None], strict=True))

    @cached_property
    def end(self) -> Array:
        ages = np.arange(120.0, 1001, 20)[None] + np.zeros((len(self.theta), 1))
        outlived = self.survival(ages[:, :-1]) > np.exp(-25)
        return ages[0, outlived.sum(axis=1)][:, None]

    def hazard(self, x: Array) -> Array:
        return self.law.mu(x, **self.parameters)

    def survival(self, x: Array) -> Array:
        if self.law.H is None:
            return Parametric.survival(self, x)
        return np.exp(-self.law.H(x, **self.parameters))

    def varied(self, tables: Array, theta: Array) -> Self:
        return replace(self, theta=theta)


class Law(Distribution):
    """A hazard in closed form, from birth. Arrays of parameters give several tables."""

    mu: ClassVar[Callable[..., Array]]
    H: ClassVar[Callable[..., Array] | None] = None
    may_be_zero: ClassVar[tuple[str, ...]] = ("c", "gamma")
    curve: Formula

    def __init__(self, **parameters: ArrayLike) -> None:
        try:
            values = np.broadcast_arrays(
                *(np.array(value, float) for value in parameters.values())
            )
        except (TypeError, ValueError):
            raise InputError(
                f"{type(self).__name__} takes numbers, or arrays of one length"
            ) from None
        for name, value in zip(parameters, values, strict=True):
            if np.any(value < 0 if name in self.may_be_zero else value <= 0):
                raise InputError(
                    f"{type(self).__name__}: {name} must be positive, "
                    f"not {np.nanmin(value):g}"
                )
        theta = np.column_stack([value.ravel() for value in values])
        curve = Formula(type(self), tuple(parameters), theta)
        vars(self).update(curve=curve, _shape=(len(theta),) if values[0].ndim else ())

    @property
    def parameters(self) -> dict[str, Values]:
        """The parameters, as the constructor takes them."""
        return {
            name: self._each(value) for name, value in self.curve.parameters.items()
        }

    def to_frame(self) -> pd.DataFrame:
        """The parameters, with a row for each table."""
        return pd.DataFrame(self.curve.theta.copy(), columns=list(self.curve.names))

    def in_steps(self) -> Steps:
        """The law as a life table in one-year steps, each with its first hazard."""
        return Steps(self.curve, self._shape)

    def __repr__(self) -> str:
        shown = (
            f"{k}={v if self._shape else format(v, '.6g')}"
            for k, v in self.parameters.items()
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    @cached_property
    def _M(self) -> Array:  # type: ignore[override]
        return peaks(self.curve, 0).mode


class Senescent(Law):
    """A rising hazard that has its mode as a parameter, plus Makeham's constant c."""

    @property
    def senescent_mode(self) -> Values:
        """The mode that there would be without Makeham's constant."""
        return self.parameters["mode"]

    @cached_property
    def _M(self) -> Array:  # type: ignore[override]
        given = self.curve.parameters
        return peaks(self.curve, 0).mode if np.any(given.get("c", 0)) else given["mode"]


class Gompertz(Senescent):
    r"""A hazard that grows exponentially (Horiuchi et al. 2013, equation 7).

    .. math:: \mu(x) = c + b e^{b (x - M)}

    Parameters
    ----------
    mode : float or array
        The mode M or, with a Makeham constant, the senescent mode. The attribute `mode`
        is the true one.
    b : float or array
        The rate of ageing.
    c : float or array, optional
        Makeham's constant.

    Examples
    --------
    >>> law = Gompertz(mode=85, b=0.1)
    >>> round(law.expectancy(0), 3), round(law.sd_above_mode, 4)
    (79.246, 7.2934)
    >>> round(Gompertz(mode=85, b=0.1, c=0.005).mode, 2)
    83.92
    """

    @staticmethod
    def mu(x: Array, mode: Array, b: Array, c: Values = 0) -> Array:
        return c + b * _exp(b * (x - mode))

    @staticmethod
    def H(x: Array, mode: Array, b: Array, c: Values = 0) -> Array:
        return c * x + _exp(b * (x - mode)) - _exp(-b * mode)

    def __init__(self, mode: ArrayLike, b: ArrayLike, c: ArrayLike = 0) -> None:
        super().__init__(mode=mode, b=b, c=c)

    @classmethod
    def from_classical(cls, a: ArrayLike, b: ArrayLike, c: ArrayLike = 0) -> Self:
        r"""The law :math:`\mu(x) = c + a e^{bx}`."""
        return cls(np.log(np.divide(b, a)) / np.asarray(b), b, c)

    @classmethod
    def changing(
        cls, t: ArrayLike, alpha: float = -11, beta: float = 0.1, rho: float = 0.01
    ) -> Self:
        r"""Canudas-Romo's (2008) model at times `t`.

        .. math:: \mu(x, t) = e^{\alpha - \rho t + \beta x}
        """
        return cls.from_classical(np.exp(alpha - rho * np.asarray(t)), beta)

    @property
    def a(self) -> Values:
        """The classical level parameter."""
        p = self.curve.parameters
        return self._each(p["b"] * np.exp(-p["b"] * p["mode"]))


class GammaGompertz(Senescent):
    r"""Gompertz ageing among people of unequal frailty.

    .. math:: \mu(x) = c + \frac{b e^{b (x - M)}}{1 + \gamma e^{b (x - M)}}

    Parameters
    ----------
    mode, b, c : float or array
        As in `Gompertz`.
    gamma : float or array
        The variance of frailty.

    Examples
    --------
    >>> round(GammaGompertz(mode=85, b=0.12, gamma=0.2).hazard_at_mode, 6)
    0.1
    """

    @staticmethod
    def mu(x: Array, mode: Array, b: Array, gamma: Array, c: Values = 0) -> Array:
        z = _exp(b * (x - mode))
        return c + b * z / (1 + gamma * z)

    @staticmethod
    def H(x: Array, mode: Array, b: Array, gamma: Array, c: Values = 0) -> Array:
        z = _exp(b * (x - mode))
        z0 = _exp(-b * mode)
        gamma = np.maximum(gamma, TINY)
        return c * x + np.log1p(gamma * (z - z0) / (1 + gamma * z0)) / gamma

    def __init__(
        self, mode: ArrayLike, b: ArrayLike, gamma: ArrayLike, c: ArrayLike = 0
    ) -> None:
        super().__init__(mode=mode, b=b, gamma=gamma, c=c)

    @classmethod
    def from_classical(
        cls, a: ArrayLike, b: ArrayLike, gamma: ArrayLike, c: ArrayLike = 0
    ) -> Self:
        r"""The law in its classical form.

        .. math:: \mu(x) = c + \frac{a e^{bx}}{1 + \gamma (a / b) (e^{bx} - 1)}
        """
        return cls(
            np.log(np.divide(b, a) - np.asarray(gamma)) / np.asarray(b), b, gamma, c
        )

    @property
    def a(self) -> Values:
        """The classical level parameter."""
        p = self.curve.parameters
        return self._each(p["b"] / (np.exp(p["b"] * p["mode"]) + p["gamma"]))


class Logistic(Senescent):
    r"""A hazard that levels off (Horiuchi et al. 2013, equation 8).

    .. math:: \mu(x) = c + \frac{b e^{b (x - M)}}{1 + (b / g) e^{b (x - M)}}

    These are the gamma-Gompertz curves again, with :math:`\gamma = b / g`.

    Parameters
    ----------
    mode, b, c : float or array
        As in `Gompertz`.
    g : float or array, optional
        The ceiling. The default, 1, gives the two-parameter logistic.

    Examples
    --------
    >>> round(Logistic.from_classical(a=1e-5, b=0.11).mode, 2)
    84.6
    """

    @staticmethod
    def mu(x: Array, mode: Array, b: Array, g: Array, c: Values = 0) -> Array:
        return GammaGompertz.mu(x, mode, b, b / g, c)

    @staticmethod
    def H(x: Array, mode: Array, b: Array, g: Array, c: Values = 0) -> Array:
        return GammaGompertz.H(x, mode, b, b / g, c)

    def __init__(
        self, mode: ArrayLike, b: ArrayLike, g: ArrayLike = 1, c: ArrayLike = 0
    ) -> None:
        super().__init__(mode=mode, b=b, g=g, c=c)

    @classmethod
    def from_classical(
        cls, a: ArrayLike, b: ArrayLike, g: ArrayLike = 1, c: ArrayLike = 0
    ) -> Self:
        r"""The law :math:`\mu(x) = c + a e^{bx} / [1 + (a / g) e^{bx}]`."""
        return cls(np.log(np.divide(b, a)) / np.asarray(b), b, g, c)

    a = Gompertz.a


class Weibull(Senescent):
    r"""A hazard that grows as a power of age (Horiuchi et al. 2013, equation 9).

    .. math:: \mu(x) = c + (b / M) (x / M)^b

    Parameters
    ----------
    mode, c : float or array
        As in `Gompertz`.
    b : float or array
        The power.

    Examples
    --------
    >>> round(Weibull(mode=85, b=9).survival_at_mode, 4)
    0.4066
    """

    @staticmethod
    def mu(x: Array, mode: Array, b: Array, c: Values = 0) -> Array:
        return c + b / mode * _exp(b * np.log(np.maximum(x, 1e-12) / mode))

    @staticmethod
    def H(x: Array, mode: Array, b: Array, c: Values = 0) -> Array:
        return c * x + Weibull.mu(x, mode, b) * x / (b + 1)

    def __init__(self, mode: ArrayLike, b: ArrayLike, c: ArrayLike = 0) -> None:
        super().__init__(mode=mode, b=b, c=c)

    @classmethod
    def from_classical(cls, a: ArrayLike, b: ArrayLike, c: ArrayLike = 0) -> Self:
        r"""The law :math:`\mu(x) = c + a x^b`."""
        return cls(np.divide(b, a) ** (1 / np.add(b, 1)), b, c)

    @property
    def a(self) -> Values:
        """The classical level parameter."""
        p = self.curve.parameters
        return self._each(p["b"] * p["mode"] ** -(p["b"] + 1))


class Siler(Law):
    r"""Infant, background and senescent mortality (Siler 1979).

    .. math:: \mu(x) = a_1 e^{-b_1 x} + a_2 + a_3 e^{b_3 x}

    Parameters
    ----------
    a1, b1, a2, a3, b3 : float or array
        The levels of the three terms, and the rates at which the first falls and the
        last rises.

    Examples
    --------
    >>> Siler.changing(t=[0, 200]).mode.round(1)
    array([ 86.3, 106.9])
    """

    may_be_zero = ("a1", "a2")

    @staticmethod
    def mu(x: Array, a1: Array, b1: Array, a2: Array, a3: Array, b3: Array) -> Array:
        return a1 * _exp(-b1 * x) + a2 + a3 * _exp(b3 * x)

    @staticmethod
    def H(x: Array, a1: Array, b1: Array, a2: Array, a3: Array, b3: Array) -> Array:
        return a1 / b1 * (1 - _exp(-b1 * x)) + a2 * x + a3 / b3 * (_exp(b3 * x) - 1)

    def __init__(
        self, a1: ArrayLike, b1: ArrayLike, a2: ArrayLike, a3: ArrayLike, b3: ArrayLike
    ) -> None:
        super().__init__(a1=a1, b1=b1, a2=a2, a3=a3, b3=b3)

    @classmethod
    def changing(
        cls,
        t: ArrayLike,
        alpha1: float = -1.6,
        beta1: float = 1,
        rho1: float = 0.015,
        alpha2: float = -5.8,
        alpha3: float = -11,
        beta3: float = 0.1,
        rho2: float = 0.01,
    ) -> Self:
        """Canudas-Romo's (2008) model at times `t`.

        Infant mortality falls at the rate `rho1`, and the rest at `rho2`.
        """
        t = np.asarray(t)
        a1 = np.exp(alpha1 - rho1 * t)
        a2 = np.exp(alpha2 - rho2 * t)
        a3 = np.exp(alpha3 - rho2 * t)
        return cls(a1, beta1, a2, a3, beta3)

    @property
    def senescent_mode(self) -> Values:
        """The mode that the last term would have on its own."""
        p = self.curve.parameters
        return self._each(np.log(p["b3"] / p["a3"]) / p["b3"])
