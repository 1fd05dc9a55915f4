import math
from contextlib import suppress

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from acyl.chem import Da, Ppm, parse_tolerance
from acyl.errors import InputError


def test_ppm_grows_with_mz_and_da_does_not():
    assert (Ppm(5).width(200), Ppm(5).width(800)) == pytest.approx((0.001, 0.004))
    assert Da(0.01).width(200) == Da(0.01).width(800) == 0.01
    assert Ppm(5) != Da(5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5 ppm", Ppm(5)),
        (" 2,5PPM ", Ppm(2.5)),
        ("0.01 Da", Da(0.01)),
        (".5da", Da(0.5)),
        ("10mDa", Da(0.01)),
    ],
)
def test_spellings(text, expected):
    assert parse_tolerance(text) == expected


@pytest.mark.parametrize("text", ["", "5", "ppm", "0 ppm", "-5 ppm", "nan Da", "5 %", "1.2.3 Da"])
def test_unreadable_tolerances_are_refused(text):
    with pytest.raises(InputError):
        parse_tolerance(text)


@pytest.mark.parametrize("unit", [Ppm, Da])
@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf])
def test_a_tolerance_is_a_positive_number(unit, value):
    with pytest.raises(InputError):
        unit(value)


@given(st.sampled_from([Ppm, Da]), st.floats(1e-7, 1e7))
@example(Da, 0.00005)
def test_round_trip(unit, value):
    read = parse_tolerance(str(unit(value)))
    assert type(read) is unit
    assert read.value == pytest.approx(value, rel=1e-5)


@given(st.text() | st.text("0159.,e-+ ").map("{}ppm".format))
def test_junk_raises_only_input_error(text):
    with suppress(InputError):
        assert parse_tolerance(text).value > 0
