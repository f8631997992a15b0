import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kc
from kc.graphs.probability import log_probability, parse_probability, parse_weight


@pytest.mark.parametrize(
    "typed",
    [
        *("0.9", ".9", "+0.90", "0,9", "9e-1", "9,0E-01", "90%", "90 %", "90\xa0%", "9/10"),
        *("０．９", "９０％", "9⁄10", "90.0%", "9.0e-1", "900/1000", "0.900", "0,900"),
        *(" 9 / 10 ", "0.9/1", 0.9, np.float32(0.9), np.float64(0.9), Decimal("0.9")),
    ],
)
def test_spellings(typed):
    assert parse_probability(typed) == Fraction(9, 10)


def test_the_complement_loses_nothing():
    assert 1 - parse_probability("0.999999999999") == Fraction(1, 10**12)
    assert 1 - parse_probability("0." + "9" * 5000) == Fraction(1, 10**5000)
    assert log_probability(parse_probability("0.999999999999")) == pytest.approx(-1e-12, abs=1e-23)
    assert log_probability(parse_probability("1e-400")) == pytest.approx(-400 * math.log(10))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        *((typed, "between 0 and 1") for typed in ("1.5", "-0.1", "101%", "3/2", 2, "−1")),
        ("1.00000000000000000001", "between 0 and 1"),
        *((typed, "not a number") for typed in ("high", float("nan"), "inf", "0_5", "1/3%", [1])),
        *((typed, "decimals or thousands") for typed in ("1/10,000", "1/1.000", "1,000/2000")),
        *((typed, "not a number") for typed in ("0.5²", "0.²", "1½")),
        ("100.1%", "between 0 and 1"),
        ("1/0", "divides by zero"),
        ("1e-999999999", "digits"),
        ("1e" + "9" * 30, "digits"),
        ("", "missing"),
        (None, "missing"),
    ],
)
def test_refusals(typed, cause):
    with pytest.raises(kc.InputError, match=cause):
        parse_probability(typed)


def test_a_weight_may_not_hide_a_thousand():
    assert parse_weight("1.500") == parse_weight("1,5") == parse_weight("1,5000") == 1.5
    with pytest.raises(kc.InputError, match="decimals or thousands"):
        parse_weight("1,500")


@given(st.from_regex(r"[0-9]{1,2}\.[0-9]{1,30}(e-?[0-9]{1,3})?%?", fullmatch=True))
def test_a_decimal_is_read_as_python_reads_it(text):
    expected = Fraction(text.rstrip("%")) / (100 if "%" in text else 1)
    if expected <= 1:
        assert parse_probability(text) == expected
    else:
        with pytest.raises(kc.InputError, match="between 0 and 1"):
            parse_probability(text)


@given(st.text("0123456789.,eE+-/% ٣½⅟²．", max_size=12) | st.text(max_size=4))
def test_any_text_is_a_probability_or_an_input_error(text):
    try:
        p = parse_probability(text)
    except kc.InputError:
        return
    assert 0 <= p <= 1
