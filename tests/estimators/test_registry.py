"""A new law takes one definition, and no edit elsewhere."""

import subprocess
import sys

# In a process of its own, since a method stays registered.
NEW_LAW = """
import numpy as np
from click.testing import CliRunner

import modalage
from modalage.cli import commands
from modalage.demography.laws import Senescent
from modalage.estimators.laws import register_law
from modalage.compendium.simulation import expected_counts


class Beard(Senescent):
    @staticmethod
    def mu(x, mode, b):
        return b / (0.25 + np.exp(b * (mode - x)))


register_law("beard", Beard, "mode b")

fit = modalage.fit(expected_counts(Beard(mode=83, b=0.12), 100_000), "beard")
print(*np.round([fit.mode, fit.law.parameters["b"], *fit.interval()], 2))
print(CliRunner().invoke(commands, "estimate --help").stdout)
"""


def test_a_new_law_is_fitted_with_its_interval_and_listed():
    numbers, usage = subprocess.check_output([sys.executable, "-c", NEW_LAW], text=True).split("\n", 1)
    mode, b, low, high = map(float, numbers.split())
    assert abs(mode - 83) < 0.02 and b == 0.12
    assert 82.8 < low < 83 < high < 83.2
    assert "beard" in usage
