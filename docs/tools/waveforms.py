"""The streams' waveforms, recorded from real cores in Amaranth's simulator."""

from collections.abc import Collection, Sequence
from typing import Any

from amaranth.sim import Simulator

from intlift.drawing.waves import Timing, Value, timing_diagram
from intlift.rtl import Axi4Stream, Forward1D, Forward2D
from intlift.verify import Beat, Stream

Signals = dict[str, list[Value]]
_CLOCKS = 80
_PINS = ("tvalid", "tready", "tdata", "tkeep", "tuser", "tid", "tdest", "tlast")


def line_waves() -> str:
    core = Forward1D("5/3", bits=8, adders_per_stage=4)
    pack = core.spec.streams["s_axis"].pack
    first, second = pack([-3, 0, 0, 5, -8]), pack([4, 6, 8, 9])
    signals = _recorded(core, [*first, second[0], None, second[1]], stalls={core.latency + 1})
    return timing_diagram([Timing("A line of 5 samples, and then one of 4", signals)])


def frame_waves() -> str:
    core = Forward2D("5/3", bits=8, max_width=4, adders_per_stage=4)
    frame = [[10, 12, 14, 16], [10, 20, 14, 16], [10, 12, 14, 16]]
    signals = _recorded(core, core.spec.streams["s_axis"].pack(frame), width=4, height=3)
    return timing_diagram(_each_stream(signals, "A frame of 4 by 3 pixels goes in", "Its level 1 comes out"))


def channel_waves() -> str:
    core = Forward1D("haar", bits=8, channels=2, levels=2, adders_per_stage=4)
    samples = [10, 50, 12, 50, 14, 50, 16, 50]
    signals = _recorded(core, [Beat(value, 0, n == len(samples) - 1) for n, value in enumerate(samples)])
    titles = "A block of 4 samples goes in: a ramp in channel 0, and 50 in channel 1", "Its bands come out"
    return timing_diagram(_each_stream(signals, *titles))


def _recorded(core: Any, beats: Sequence[Beat | None], stalls: Collection[int] = (), **ports: int) -> Signals:
    """Each pin of each stream at each clock, up to the last beat. A `None` among the beats is a gap."""
    top = Axi4Stream(core)
    pins = [(name, pin) for name in top.streams for pin in _PINS if hasattr(top, f"{name}_{pin}")]
    signals: Signals = {f"{name}_{pin}": [] for name, pin in pins}

    async def testbench(context: Any) -> None:
        def get(name: str, pin: str) -> int:
            return context.get(getattr(top, f"{name}_{pin}"))

        for port, value in ports.items():
            context.set(getattr(top, port), value)
        await context.tick().repeat(2)
        waiting = list(beats)
        for clock in range(_CLOCKS):
            beat = waiting[0] if waiting else None
            driven = {"tvalid": beat is not None} | (beat._asdict() if beat else {})
            for name, pin in pins:
                if name == "s_axis" and pin in driven:
                    context.set(getattr(top, f"{name}_{pin}"), driven[pin])
                elif name != "s_axis" and pin == "tready":
                    context.set(getattr(top, f"{name}_{pin}"), clock not in stalls)
            for name, pin in pins:
                shown = _shown(top.streams[name], pin, get(name, pin), bool(get(name, "tvalid")))
                signals[f"{name}_{pin}"].append(shown)
            if waiting and (beat is None or get("s_axis", "tready")):
                waiting.pop(0)
            await context.tick()

    simulator = Simulator(top)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    simulator.run()
    return _while_active(signals, from_the_start=True)


def _shown(stream: Stream, pin: str, value: int, is_valid: bool) -> Value:
    if pin in ("tvalid", "tready"):
        return bool(value)
    if pin in ("tuser", "tlast"):
        return bool(value) and is_valid
    if not is_valid:
        return None
    if pin == "tdata":
        size = stream.slots * stream.slot_bits // 8
        return ", ".join(map(str, stream.from_bytes(value.to_bytes(size, "little"))))
    return f"{value:0{stream.slots * stream.slot_bits // 8}b}" if pin == "tkeep" else str(value)


def _while_active(signals: Signals, *, from_the_start: bool = False) -> Signals:
    valids = [values for name, values in signals.items() if name.endswith("tvalid")]
    active = [clock for clock, levels in enumerate(zip(*valids, strict=True)) if any(levels)]
    start = 0 if from_the_start else max(0, active[0] - 1)
    return {name: values[start : active[-1] + 2] for name, values in signals.items()}


def _each_stream(signals: Signals, *titles: str) -> list[Timing]:
    """The input and the output, each on a time axis of its own."""
    return [
        Timing(title, _while_active({name: values for name, values in signals.items() if name[0] == side}))
        for title, side in zip(titles, "sm", strict=True)
    ]
