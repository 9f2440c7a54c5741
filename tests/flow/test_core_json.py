import numpy as np

import intlift
from intlift import verify
from intlift.rtl import Forward1D
from intlift.verify.bench import Bench


def test_the_users_options_win_over_those_of_a_core_json(tmp_path):
    intlift.build("5/3", tmp_path / "first", bits=8, signed=False, samples_per_clock=4, check=False)
    changed = {"bits": 10, "samples_per_clock": 1}
    report = intlift.build(tmp_path / "first/core.json", tmp_path / "second", check=False, **changed)
    assert report["options"].items() >= (changed | {"signed": False}).items()


def test_band_delays_are_those_of_the_running_core_by_tdest(tmp_path):
    options = {"bits": 8, "levels": 3, "clocks_per_sample": 1}
    delays = intlift.build("5/3", tmp_path, check=False, **options)["band_delays"]
    bench = Bench(Forward1D("5/3", **options))
    batch = bench.batch([verify.expected(bench.spec, np.zeros(max(delays) + 8, int))])
    # Each sample has had all its effect before the next one comes.
    batch.beats["s_axis"].pause[:] = 4 * bench.core.latency
    (trace,) = bench.simulate([batch])
    for band, delay in enumerate(delays):
        first = trace.clocks["m_axis"][trace.beats["m_axis"].dest == band][0]
        own_place = 1 << band >> 1
        assert np.searchsorted(trace.clocks["s_axis"], first) - 1 - own_place == delay
