import random

from amaranth.sim import Simulator
from hypothesis import given
from hypothesis import strategies as st

from intlift.kinds.system.hardware.gearbox import Packer, Unpacker
from tests.helpers import examples

SIZES = st.integers(1, 6), st.sampled_from([1, 2, 4, 8]), st.integers(0, 1000)


def simulate(design, bench):
    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()


@examples(10)
@given(*SIZES)
def test_a_packer_puts_each_unit_in_its_place(beat, word, seed):
    packer, rng = Packer(8, beat=beat, word=word), random.Random(seed)

    async def bench(ctx):
        for _ in range(3):
            offset, values = rng.randrange(word), [rng.randrange(1, 256) for _ in range(rng.randrange(1, 30))]
            ctx.set(packer.offset, offset)
            ctx.set(packer.open, 1)
            await ctx.tick()
            ctx.set(packer.open, 0)
            left, got, is_over = list(values), [], False
            while not is_over:
                offered = left[: rng.randint(0, beat)]
                data = offered + [255] * (beat - len(offered))
                ctx.set(
                    packer.i.payload, {"data": data, "keep": (1 << len(offered)) - 1, "last": offered == left}
                )
                ctx.set(packer.i.valid, bool(left))
                ctx.set(packer.o.ready, takes := rng.random() < 0.6)
                if ctx.get(packer.i.ready):
                    left = left[len(offered) :]
                if takes and ctx.get(packer.o.valid):
                    given = ctx.get(packer.o.payload)
                    got += [given.data[n] if given.keep >> n & 1 else None for n in range(word)]
                    is_over = given.last
                await ctx.tick()
            assert got == [None] * offset + values + [None] * (-(offset + len(values)) % word)

    simulate(packer, bench)


@examples(10)
@given(*SIZES)
def test_an_unpacker_shows_the_units_in_order(beat, word, seed):
    unpacker, rng = Unpacker(8, word=word, beat=beat), random.Random(seed)

    async def bench(ctx):
        for _ in range(3):
            skip, values = (
                rng.randrange(word),
                [rng.randrange(256) for _ in range(word * rng.randrange(1, 6))],
            )
            ctx.set(unpacker.skip, skip)
            left, got = list(values), []
            while len(got) < len(values) - skip:
                count = min(rng.randint(0, beat), ctx.get(unpacker.level))
                got += [ctx.get(unpacker.window[n]) for n in range(count)]
                ctx.set(unpacker.take, count)
                ctx.set(unpacker.finish, len(got) == len(values) - skip)
                ctx.set(unpacker.i.valid, offers := bool(left) and rng.random() < 0.6)
                ctx.set(unpacker.i.payload, {"data": left[:word], "last": len(left) == word})
                if offers and ctx.get(unpacker.i.ready):
                    left = left[word:]
                await ctx.tick()
            assert got == values[skip:]

    simulate(unpacker, bench)
