"""What one would build in place of a lifting core: a polyphase FIR of shifts and adds, two samples a clock.

Its adder graph is from da4ml. Its partial sums lose the bits that the noise allows. Every adder ends in a
register, and a linear program places the others. It has no edges and no handshake, and is not lossless.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pywt
from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from da4ml.cmvm import solve
from scipy.optimize import linprog

from intlift.rtl.verilog.writer import module_text

# The nodes 0 and 1 are the even and the odd samples. The adders follow.
INPUTS = 2


class Tap(NamedTuple):
    """`sign * 2**shift` times a node's value of `delay` clocks ago."""

    node: int
    delay: int = 0
    shift: int = 0
    sign: int = 1

    def times(self, shift: int, sign: int) -> "Tap":
        return self._replace(shift=self.shift + shift, sign=self.sign * sign)


class Adder(NamedTuple):
    """The sum of its taps and its constant."""

    taps: tuple[Tap, ...]
    constant: float = 0.0


def polyphase_taps(wavelet: str) -> np.ndarray:
    """By delay, by the parity of the sample, and by band. The odd sample of a pair is the newer."""
    bank = pywt.Wavelet(wavelet)
    return np.array([bank.dec_lo, bank.dec_hi]).T.reshape(-1, 2, 2)[:, ::-1]


def _matrix_product(adders: list[Adder], inputs: list[Tap], matrix: np.ndarray) -> list[Tap | None]:
    """Appends da4ml's adders for `inputs @ matrix`. None stands for a column of zeros."""
    values: list[Any] = inputs
    for part in solve(np.ascontiguousarray(matrix, np.float32)).solutions:
        made = []
        for op in part.ops:
            if op.opcode == -1:
                made.append(values[op.id0] and values[op.id0].times(part.inp_shifts[op.id0], 1))
            else:
                made.append(_sum(adders, made[op.id0], made[op.id1].times(op.data, 1 - 2 * op.opcode)))
        outputs = zip(part.out_idxs, part.out_shifts, part.out_negs, strict=True)
        values = [None if n < 0 else made[n].times(shift, 1 - 2 * negative) for n, shift, negative in outputs]
    return values


def _sum(adders: list[Adder], first: Tap, second: Tap) -> Tap:
    """An adder subtracts one input at the most, so two negative ones give a negative result."""
    sign = max(first.sign, second.sign)
    adders.append(
        Adder(tuple(sorted((first.times(0, sign), second.times(0, sign)), key=lambda tap: -tap.sign)))
    )
    return Tap(INPUTS + len(adders) - 1, sign=sign)


def adder_graph(taps: np.ndarray, transposed: bool) -> tuple[list[Adder], list[Tap]]:
    """The adders, and the two outputs. The direct form delays samples, and the transposed form sums."""
    adders: list[Adder] = []
    if not transposed:
        inputs = [Tap(parity, delay) for delay in range(len(taps)) for parity in range(INPUTS)]
        return adders, [tap for tap in _matrix_product(adders, inputs, taps.reshape(-1, 2)) if tap]
    products = _matrix_product(adders, [Tap(0), Tap(1)], taps.transpose(1, 2, 0).reshape(2, -1))
    outputs = []
    for band in (products[: len(taps)], products[len(taps) :]):
        total: Tap | None = None
        for product in reversed(band):
            total = total and total._replace(delay=total.delay + 1)
            total = _sum(adders, product, total) if product and total else product or total
        assert total
        outputs.append(total)
    return adders, outputs


@dataclass
class Fir:
    """Each sum is kept down to the bit that adds about `2**-guard_bits` LSB to the result."""

    wavelet: str
    bits: int
    adders: list[Adder]
    outputs: list[Tap]
    guard_bits: int

    @functools.cached_property
    def lowest(self) -> list[int]:
        """The place of each node's lowest bit."""
        effects: list[dict[tuple[int, int], float]] = [
            defaultdict(float) for _ in range(INPUTS + len(self.adders))
        ]
        for band, tap in enumerate(self.outputs):
            effects[tap.node][band, tap.delay] += tap.sign * 2.0**tap.shift
        for node, adder in reversed(list(enumerate(self.adders, INPUTS))):
            for tap, ((band, delay), effect) in itertools.product(adder.taps, effects[node].items()):
                effects[tap.node][band, delay + tap.delay] += effect * tap.sign * 2.0**tap.shift
        lowest = [0] * INPUTS
        for adder, reach in zip(self.adders, effects[INPUTS:], strict=True):
            exact = min(lowest[tap.node] + tap.shift for tap in adder.taps)
            lowest.append(max(exact, round(-self.guard_bits - math.log2(math.hypot(*reach.values())))))
        return lowest

    @functools.cached_property
    def widths(self) -> list[int]:
        """Enough for any samples, and for what the truncation adds."""
        responses = [{(parity, 0): 1.0} for parity in range(INPUTS)]
        errors, widths = [0.0] * INPUTS, [self.bits] * INPUTS
        for adder, lowest in zip(self.adders, self.lowest[INPUTS:], strict=True):
            response: dict[tuple[int, int], float] = defaultdict(float)
            for tap in adder.taps:
                for (parity, delay), weight in responses[tap.node].items():
                    response[parity, delay + tap.delay] += weight * tap.sign * 2.0**tap.shift
            responses.append(response)
            errors.append(
                abs(adder.constant) + sum(errors[t.node] * 2.0**t.shift + 2.0**lowest for t in adder.taps)
            )
            largest = sum(map(abs, response.values())) * 2 ** (self.bits - 1) + errors[-1]
            widths.append(int(largest / 2.0**lowest).bit_length() + 1)
        return widths

    @functools.cached_property
    def stages(self) -> list[int]:
        """The clock in which each node's register holds it, and last that of the outputs."""
        count = INPUTS + len(self.adders)
        reads = [(tap, node, 1) for node, adder in enumerate(self.adders, INPUTS) for tap in adder.taps]
        reads += [(tap, count, 0) for tap in self.outputs]
        # The variables are the stages, and then the length of the delay line after each node.
        rows, limits = np.zeros((2 * len(reads), 2 * count + 1)), []
        for row, (tap, reader, takes) in zip(rows.reshape(len(reads), 2, -1), reads, strict=True):
            row[:, [tap.node, reader]] = [1, -1], [-1, 1]
            row[1, count + 1 + tap.node] = -1
            limits += [tap.delay - takes, takes - tap.delay]
        bounds = [(0, 0)] * INPUTS + [(None, None)] * (count + 1 - INPUTS) + [(0, None)] * count
        solution = linprog([0] * (count + 1) + self.widths, rows, limits, bounds=bounds, method="highs-ds")
        self.delay_bits = round(solution.fun)
        return [round(stage) for stage in solution.x[: count + 1]]

    @property
    def cells(self) -> int:
        """An estimate. Every adder's bits are registered, so the flip-flops outnumber the LUTs."""
        assert self.stages
        return self.delay_bits + sum(self.widths[INPUTS:])

    def filtered(self, samples: np.ndarray) -> np.ndarray:
        """Both bands, bit for bit. The samples are taken as one period."""
        values = [samples[0::2], samples[1::2]]

        def read(tap: Tap, lowest: int) -> np.ndarray:
            value, left = np.roll(values[tap.node], tap.delay), self.lowest[tap.node] + tap.shift - lowest
            return tap.sign * (value << left if left >= 0 else value >> -left)

        for adder, lowest in zip(self.adders, self.lowest[INPUTS:], strict=True):
            total = np.sum([read(tap, lowest) for tap in adder.taps], axis=0)
            values.append(total + round(adder.constant / 2.0**lowest))
        return np.array([read(tap, 0) for tap in self.outputs])

    def errors(self) -> np.ndarray:
        """Against PyWavelets' filters, on full-scale noise."""
        samples = np.random.default_rng(1).integers(-1 << self.bits - 1, 1 << self.bits - 1, 1 << 13)
        pairs = samples.reshape(-1, 2)
        parts = [np.roll(pairs, delay, 0) @ taps for delay, taps in enumerate(polyphase_taps(self.wavelet))]
        return self.filtered(samples) - np.sum(parts, axis=0).T

    @functools.cached_property
    def noise(self) -> float:
        return float(np.sqrt(np.mean(self.errors() ** 2)))

    def rounded(self, bands: tuple[bool, bool]) -> "Fir":
        """With one more adder in those bands, and in any negative one. Its constant takes off the bias."""
        adders, outputs = list(self.adders), list(self.outputs)
        for band, (tap, bias) in enumerate(zip(self.outputs, self.errors().mean(axis=1), strict=True)):
            if bands[band] or tap.sign < 0:
                # A negated floor is a ceiling, which the new adder turns into a floor again.
                adders.append(Adder((tap,), (tap.sign < 0) - bias))
                outputs[band] = Tap(INPUTS + len(adders) - 1)
        return Fir(self.wavelet, self.bits, adders, outputs, self.guard_bits)

    def verilog(self) -> str:
        return module_text(FirCore(self), "fir")


class FirCore(wiring.Component):
    """`low` and `high` follow `even` and `odd` by `fir.stages[-1]` clocks."""

    def __init__(self, fir: Fir) -> None:
        self._fir = fir
        bands = [signed(fir.widths[tap.node] + fir.lowest[tap.node] + tap.shift) for tap in fir.outputs]
        sample = wiring.In(signed(fir.bits))
        super().__init__(
            {"even": sample, "odd": sample, "low": wiring.Out(bands[0]), "high": wiring.Out(bands[1])}
        )

    def elaborate(self, platform: Any) -> Module:
        m, fir = Module(), self._fir
        lines = [[self.even], [self.odd]]

        def read(tap: Tap, stage: int, lowest: int) -> Any:
            line, age = lines[tap.node], stage - fir.stages[tap.node] + tap.delay
            while len(line) <= age:
                line.append(Signal.like(line[0], name=f"node{tap.node}_q{len(line)}", reset_less=True))
                m.d.sync += line[-1].eq(line[-2])
            return line[age].shift_left(fir.lowest[tap.node] + tap.shift - lowest)

        for node, (taps, constant) in enumerate(fir.adders, INPUTS):
            words = [read(tap, fir.stages[node] - 1, fir.lowest[node]) for tap in taps]
            first = words[0] if len(taps) == 2 else round(constant / 2.0 ** fir.lowest[node])
            lines.append([Signal(signed(fir.widths[node]), name=f"node{node}", reset_less=True)])
            m.d.sync += lines[-1][0].eq(first + words[-1] if taps[-1].sign > 0 else first - words[-1])
        for port, tap in zip((self.low, self.high), fir.outputs, strict=True):
            m.d.comb += port.eq(read(tap, fir.stages[-1], 0))
        return m


def candidates(wavelet: str, bits: int) -> Iterator[Fir]:
    for fraction_bits, transposed in itertools.product(range(bits - 5, bits + 3), (False, True)):
        taps = np.round(polyphase_taps(wavelet) * 2**fraction_bits) / 2**fraction_bits
        adders, outputs = adder_graph(taps, transposed)
        for guard_bits in range(5):
            fir = Fir(wavelet, bits, adders, outputs, guard_bits)
            yield from map(fir.rounded, [(False, False), (True, True)])


@functools.cache
def _all_candidates(wavelet: str, bits: int) -> list[Fir]:
    return list(candidates(wavelet, bits))


def smallest_fir(wavelet: str, bits: int, max_noise: float) -> Fir:
    """The one with the fewest estimated cells."""
    suitable = [fir for fir in _all_candidates(wavelet, bits) if fir.noise <= max_noise]
    # The adders' own bits are quick to count, and leave few for the linear program.
    return min(sorted(suitable, key=lambda fir: sum(fir.widths))[:40], key=lambda fir: fir.cells)
