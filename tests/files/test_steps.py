"""Lifting steps that are pasted in."""

import dataclasses
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import InputError
from intlift.errors import InputWarning
from intlift.files.taps.loading import parse_wavelet
from tests.helpers import examples, tuned_schemes

PREDICT = "d[n] = x[2n+1] - floor((x[2n] + x[2n+2]) / 2)\n"
LEGALL = {
    "papers": PREDICT + "s[n] = x[2n] + floor((d[n-1] + d[n] + 2) / 4)",
    "a half": "The 5/3\npredict: "
    + PREDICT
    + "update: s[n] = x[2n] + floor(1/4 (d[n-1] + d[n]) + 1/2)   (2)",
    "the standard": "Y(2n+1) = X(2n+1) \u2212 \u230a(X(2n) + X(2n+2))/2\u230b\n"
    "Y(2n) = X(2n) + \u230a(Y(2n\u22121) + Y(2n+1) + 2)/4\u230b",
    "C": "x[2*i+1] -= (x[2*i] + x[2*i+2]) >> 1; // predict\nx[2*i] += (x[2*i-1] + x[2*i+1] + 2) >> 2;",
    "Python": "odd[k] -= (even[k] + even[k + 1]) // 2  # predict\neven[k] += (odd[k - 1] + odd[k] + 2) // 4",
    "split first": "s0[n] = x[2n]; d0[n] = x[2n+1]\nd1[n] = d0[n] - floor(0.5*(s0[n] + s0[n+1]))\n"
    "s1[n] = s0[n]\n   + floor(0.25*(d1[n-1] + d1[n]) + 0.5)",
    "LaTeX": r"d_l &= x_{2l+1} - \left\lfloor \frac{x_{2l} + x_{2l+2}}{2} \right\rfloor \\"
    "\n"
    r"s_l &= x_{2l} + \lfloor \frac{d_{l-1} + d_l}{4} + \frac{1}{2} \rfloor",
    "the high band first": "h[n] = x[2n-1] - floor((x[2n-2] + x[2n])/2)\n"
    "l[n] = x[2n] + floor((h[n] + h[n+1] + 2)/4)",
    "a ceiling": PREDICT + "s[n] = x[2n] + ceil((d[n-1] + d[n] - 1) / 4)",
}
NINE_SEVEN = """
d^(1)_l = x_{2l+1} + \u03b1 (x_{2l} + x_{2l+2})
s^(1)_l = x_{2l} + \u03b2 (d^(1)_l + d^(1)_{l-1})
d^(2)_l = d^(1)_l + \u03b3 (s^(1)_l + s^(1)_{l+1})
s^(2)_l = s^(1)_l + \u03b4 (d^(2)_l + d^(2)_{l-1})
s_l = K s^(2)_l
d_l = d^(2)_l / K
where \u03b1 = -1.586134342, \u03b2 = -0.05298011854, \u03b3 = 0.8829110762
\u03b4 = 0.4435068522 and K = 1.149604398
"""
DISPLAY = """lsc =
     Wavelet               : 'db2'
     LiftingSteps          : [3 \u00d7 1] liftingStep
     NormalizationFactors  : [1.9319 0.5176]
     CustomLowpassFilter   : [  ]

 Details of LiftingSteps :
""" + "".join(
    f"            Type: '{kind}'\n    Coefficients: {taps}\n        MaxOrder: {order}\n\n"
    for kind, taps, order in [
        ("predict", "-1.7321", 0),
        ("update", "[-0.0670 0.4330]", 1),
        ("predict", "1", -1),
    ]
)
DB2 = {
    "display": DISPLAY,
    "displs": "LS = {...\n'd'  [ -1.73205081]  [0]\n'p'  [ -0.06698730  0.43301270]  [1]\n"
    "'d'  [  1.00000000]  [-1]\n[  1.93185165]  [  0.51763809]  []\n};",
    "cells": "LS =\n\n"
    "  4\u00d73 cell array\n\n{'d'   } {[-1.7321]} {[ 0]}\n{'p'} {[-0.0670 0.4330]} {[ 1]}\n"
    "{'d'} {[1]} {[-1]}\n{[1.9319]} {[0.5176]} {[]}",
    "code": "LS = {'d', -sqrt(3), 0; 'p', [sqrt(3)-2, sqrt(3)]/4, 1; 'd', 1, -1;\n"
    "(sqrt(3)+1)/sqrt(2), (sqrt(3)-1)/sqrt(2), []};",
    "liftingStep": "u = liftingStep('Type','update',...\n"
    "'Coefficients',[sqrt(3)-2 sqrt(3)]/4,'MaxOrder',1);\n"
    "a = liftingStep(Type='predict',Coefficients=-sqrt(3),MaxOrder=0);\n"
    "b = liftingStep('Type','predict','Coefficients',1,'MaxOrder',-1);\nK = [1.93185 0.51764];\n"
    "lsc = liftingScheme('LiftingSteps',[a;u;b],'NormalizationFactors',K)",
}


def quietly(text):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return parse_wavelet(text)


def taps_of(scheme):
    bank = scheme.filter_bank()
    return [np.array([float(taps[offset]) for offset in sorted(taps)]) for taps in (bank.low, bank.high)]


@pytest.mark.parametrize("form", LEGALL)
def test_the_5_3_in_every_notation(form):
    assert quietly(LEGALL[form]) == intlift.integer_scheme("jpeg2000_53")


def test_equations_give_the_values_that_they_say(rng):
    x = rng.integers(-999, 999, 40)
    text = "d[n] = x[2n] - x[2n+1]\ns[n] = x[2n] - floor((d[n] + 1) / 2)\n"
    text += "d2[n] = d[n] + ((s[n+1] - s[n-1] + 2) >> 2)"
    d = x[::2] - x[1::2]
    s = x[::2] - (d + 1) // 2
    low, high = np.split(intlift.lwt(x, parse_wavelet(text), 1).to_array(), 2)
    assert (low == s).all() and (high[1:-1] == d[1:-1] + (s[2:] - s[:-2] + 2) // 4).all()


def test_named_constants_and_a_scale():
    low, high = taps_of(quietly(NINE_SEVEN))
    wanted = [np.trim_zeros(taps) for taps in pywt.Wavelet("bior4.4").filter_bank[:2]]
    assert np.allclose(low, wanted[0], atol=1e-8) and np.allclose(high, -np.array(wanted[1]), atol=1e-8)


@pytest.mark.parametrize("form", DB2)
def test_matlab(form):
    low, high = (taps[np.abs(taps) > 1e-3] for taps in taps_of(quietly(DB2[form])))
    wavelet = pywt.Wavelet("db2")
    assert np.allclose(low, wavelet.rec_lo, atol=3e-4) and np.allclose(
        high, -np.array(wavelet.rec_hi), atol=3e-4
    )


@pytest.mark.parametrize("name", ["haar", "db4", "sym5", "bior2.4", "ccsds122", "vc2_dd97", "vc2_haar1"])
@pytest.mark.parametrize("scale", ["lift", "drop"])
def test_a_printed_integer_scheme(name, scale):
    scheme = intlift.integer_scheme(name, scale=scale)
    back = quietly(str(scheme))
    assert dataclasses.replace(back, gains=scheme.gains) == scheme and np.allclose(back.gains, scheme.gains)


@pytest.mark.parametrize(
    "command", ["db4", "vc2_legall", "db3 --exact", "sym4 --wide --realign", "db2 --emit latex"]
)
def test_all_that_factor_prints(command, cli):
    outcome = cli(f"factor {command} -o saved.json")
    Path("steps.txt").write_text(outcome.out)
    back, saved = intlift.load_wavelet("steps.txt"), intlift.load_wavelet("saved.json")
    assert str(back) == str(saved) and back.mode == saved.mode
    assert back == saved or "--exact" not in command
    assert cli("widths steps.txt --bits 8").status == 0


def test_all_that_build_prints(cli):
    Path("steps.txt").write_text(cli("build db2 --bits 8 --mode clamp --no-check -o core").out)
    assert intlift.load_wavelet("steps.txt") == intlift.load_wavelet("core/core.json")


@pytest.mark.filterwarnings("ignore::intlift.errors.InputWarning")
@given(tuned_schemes(), st.booleans())
def test_tuned_steps_come_back_exactly_or_not_at_all(scheme, doubles):
    scheme = dataclasses.replace(scheme, mode="fitted", double_lone_odd=doubles, gains=(2**0.5, 1 / 3))
    assert parse_wavelet(str(scheme)) == scheme
    if any(step.cut or step.start or step.end for step in scheme.steps):
        with pytest.raises(InputError, match="JSON"):
            parse_wavelet(str(scheme).rpartition("\n")[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("d[n] = x[2n+1] - x[2n]\ns[n] = (x[2n] + x[2n+1]) / 2", "line 2.*before an earlier step"),
        ("x[2n] = s[n] - floor((d[n-1] + d[n] + 2) / 4)", "forward steps"),
        ("d[n] = x[2n+1] - alpha * (x[2n] + x[2n+2])", "'alpha' has no value"),
        ("d[n] = x[2n+1] - x[2n] * x[2n+2]", "multiplied by constants"),
        ("d[n] = x[2n+1] - 2 * floor(x[2n] / 2)", "no factor"),
        ("d[n] = x[2n+1] - x[2n] + 1", "constant"),
        ("d[n] = x[2n+1] - y[2n]", "what 'y' is"),
        (PREDICT + "s[n] = x[2n] + floor((d[n-1] + ", "line 2"),
        (PREDICT + "s[n] x[2n] + d[n] / 2", "line 2"),
        ("db2: 3 steps\n\nodd  += -0.577 * x[n+1]", "says 3 steps"),
        ("branch 1: eliminations a\nodd += -x[n-1]\nbranch 2: eliminations b\nodd += -x[n+1]", "several"),
        ("odd += __import__('os').getpid() * x[n-1]", "line 1"),
        (DISPLAY[: DISPLAY.rindex("Type")], "cut short"),
        (DISPLAY.replace("[-0.0670 0.4330]", "[1\u00d72 double]"), "size alone"),
        ("LS = {'d' [-1] [0]\n'p' [0.5] [0]", "cut short"),
    ],
)
def test_what_is_no_scheme_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_wavelet(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PREDICT.replace("- floor", "+ floor") + "s[n] = x[2n] + floor((d[n-1] + d[n] + 2) / 4)", "mistyped"),
        ("d[n] = x[2n+1] - x[2n]\ns[n] = x[2n] + floor(0.499 * d[n])", "its own way"),
        ("d(n) = x(2n) - x(2n-1)\ns(n) = x(2n-1) + d(n)/2", "as in MATLAB"),
        (str(pywt.Wavelet("db3").rec_lo), "db3 backwards"),
        (str(np.round(pywt.Wavelet("sym4").filter_bank[2:], 4).tolist()), "sym4 backwards"),
    ],
)
def test_what_is_doubtful_gets_a_warning(text, cause):
    with pytest.warns(InputWarning, match=cause):
        parse_wavelet(text)


def test_biorwavf():
    bank = quietly("RF = [1 2 1]/4;\nDF = [3 -6 -16 38 90 38 -16 -6 3]/128;")
    wanted = [np.trim_zeros(taps) for taps in pywt.Wavelet("bior2.4").filter_bank[:2]]
    for taps, theirs in zip((bank.low, bank.high), wanted, strict=True):
        assert np.allclose([float(taps[offset]) for offset in sorted(taps)], theirs)


@pytest.mark.parametrize(
    ("words", "taps"),
    [
        ("0001,0003,0003,0001", [1, 3, 3, 1]),
        ("1,3,3,1", [1, 3, 3, 1]),
        ("3ffff,00002,00006,00002,3ffff", [-1, 2, 6, 2, -1]),
    ],
)
@pytest.mark.filterwarnings("ignore::intlift.errors.InputWarning")
def test_the_width_of_a_coe(words, taps):
    assert list(parse_wavelet(f"radix=16;\ncoefdata={words};").low.values()) == taps


PIECES = [*"[](){}=+-*/^_,;\n 02", "n", "x", "d", ">>", "floor", "odd", "1e300", "sqrt(2)", ", cut 3", "'p'"]


@examples(300)
@pytest.mark.filterwarnings("ignore::intlift.errors.InputWarning")
@given(
    st.sampled_from([*LEGALL.values(), *DB2.values(), str(intlift.integer_scheme("db2"))]),
    st.integers(0, 160),
    st.integers(0, 4),
    st.lists(st.sampled_from(PIECES), max_size=4),
)
def test_fuzzed_steps_are_read_or_refused(form, place, cut, pieces):
    with suppress(InputError):
        assert str(parse_wavelet(form[:place] + "".join(pieces) + form[place + cut :]))
