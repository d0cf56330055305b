"""The values of `-p`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modalage import InputError
from modalage.compendium.parameters import read_value


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("NO", "SWE", "NO"),
        ("'NO'", "SWE", "NO"),
        ("01", "SWE", "01"),
        ("NO", None, "NO"),
        ("NO,ON", ["SWE"], ["NO", "ON"]),
        ("[NO]", ["SWE", "JPN"], ["NO"]),
        ("{NO: [1950, 2000]}", {"SWE": [1900, 2019]}, {"NO": [1950, 2000]}),
        ("{2011: NO}", {2008: "SWE"}, {2011: "NO"}),
        ("[NO, 1990]", ["SWE", 2000], ["NO", 1990]),
        ("1950:2000", [1920, 2009], [1950, 2000]),
        ("[[1, 2], [3, 4.5]]", [[0, 0]], [[1, 2], [3, 4.5]]),
        ("1e-3", 0.5, 0.001),
        ("no", True, False),
        ("12", None, 12),
    ],
)
def test_a_value_takes_the_kind_of_its_default(text, default, value):
    assert repr(read_value("name", text, default)) == repr(value)


@given(st.lists(st.text("NOYES01", min_size=1, max_size=3), min_size=1))
def test_any_code_stays_text(codes):
    assert read_value("populations", ",".join(codes), ["SWE"]) == codes


@pytest.mark.parametrize(
    ("text", "default"),
    [("soon", 5), ("yes", 5), ("2", True), ("[A, B]", "SWE"), ("a,b", [1]), ("[", [1])],
)
def test_a_value_of_another_kind_is_refused(text, default):
    with pytest.raises(InputError, match="-p name"):
        read_value("name", text, default)
