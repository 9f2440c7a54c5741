"""The raster and the intake, each alone, clock by clock."""

import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.sim import Simulator

from intlift.rtl import stream_signature
from intlift.rtl.frames.intake import Intake
from intlift.rtl.frames.raster import LevelSize, Raster


def simulate(design, bench):
    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


@pytest.mark.parametrize(
    ("width", "height", "flush_rows", "wanted"),
    [
        (8, 2, 1, "rrrR rrrR fffF"),
        (3, 3, 0, "rR. rR. rR."),
        (1, 1, 2, "R.. F.. F.."),
    ],
)
def test_the_rasters_ticks(width, height, flush_rows, wanted):
    """`r` is a beat of a row, `f` one of the flush, and `.` padding. A capital is a row's last."""
    raster, seen = Raster(LevelSize(2, 8), flush_rows=flush_rows), []
    wanted = wanted.replace(" ", "")

    async def bench(ctx):
        ctx.set(raster.width, width)
        ctx.set(raster.height, height)
        ctx.set(raster.advance, 1)
        for _ in range(2):
            await ctx.tick().repeat(4)
            assert ctx.get(raster.pace.waiting)
            ctx.set(raster.step, 1)
            for _ in wanted:
                letter = "fr"[ctx.get(raster.tick.real_row)] if ctx.get(raster.tick.is_beat) else "."
                seen.append(letter.upper() if ctx.get(raster.tick.last) else letter)
                await ctx.tick()
            ctx.set(raster.step, 0)

    simulate(raster, bench)
    assert "".join(seen) == 2 * wanted


def errors_after(frames):
    """`error`, at every clock of a long pause after each frame. A beat is its `start` and `last`."""
    m, intake = Module(), Intake(stream_signature(8, 2, frames=True))
    raster = Raster(LevelSize(2, 8), flush_rows=1)
    m.submodules += intake, raster
    wiring.connect(m, raster.pace, intake.pace)
    m.d.comb += [port.eq(1) for port in (raster.advance, intake.advance, intake.legal)]
    m.d.comb += [raster.width.eq(4), raster.height.eq(2)]
    m.d.comb += [raster.step.eq(intake.satisfied), intake.step.eq(intake.satisfied)]
    seen = []

    async def bench(ctx):
        for beats in frames:
            for start, last in beats:
                ctx.set(intake.i.payload.start, start)
                ctx.set(intake.i.payload.last, last)
                ctx.set(intake.i.valid, 1)
                await ctx.tick().until(intake.i.ready)
            ctx.set(intake.i.valid, 0)
            await ctx.tick().repeat(10)
            seen.append({(await ctx.tick().sample(intake.error))[-1] for _ in range(30)})

    simulate(m, bench)
    return seen


GOOD = [(1, 0), (0, 1), (0, 0), (0, 1)]


@pytest.mark.parametrize(
    "bad",
    [[(1, 1), *GOOD[1:]], [*GOOD[:3], (0, 0)], GOOD[1:], [*GOOD, (0, 0)]],
    ids=["early last", "late last", "no start", "a beat too many"],
)
def test_error_is_held_until_the_next_good_frame(bad):
    assert errors_after([GOOD, bad, bad, GOOD]) == [{0}, {1}, {1}, {0}]
