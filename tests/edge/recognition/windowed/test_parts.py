import subprocess
import sys

import numpy as np
import pytest

from edge.bundles.decoder import Head
from edge.recognition.recogniser import Recogniser
from edge.recognition.windowed import features
from edge.recognition.windowed.method import Windowed
from edge.recognition.windowed.spotter import WindowSpotter
from edge.signal.samples import Chunk, Montage, Samples

HEAD = Head("band_energies", ("C3",), 3, ("eyebrows", "hard_blink", "rest"))


def reports(script, stops=()):
    """`script` holds (seconds, eyebrows, hard blink)."""
    spotter, found = WindowSpotter([HEAD], 0.25), []
    for seconds, eyebrows, blink in script:
        for _ in range(round(4 * seconds)):
            found += spotter.update({"eyebrows": eyebrows, "hard_blink": blink}, stops)
    return [one.gesture for one in found]


def test_an_unsure_or_fleeting_answer_issues_nothing():
    assert reports([(20, 0.75, 0.2), (0.5, 1, 0), (5, 0, 0)]) == []


def test_a_movement_is_reported_once_and_cannot_confirm_itself_as_it_leaves_the_window():
    assert reports([(9, 1, 0)]) == reports([(2, 1, 0), (1.5, 0, 1), (5, 0, 0)]) == ["eyebrows"]
    assert reports([(2, 1, 0), (3, 0, 0), (1, 0, 1)]) == ["eyebrows", "hard_blink"]


def test_a_stop_counts_sooner_and_for_as_long_as_it_lasts():
    assert reports([(1, 0, 1), (2, 0.65, 0)], ["eyebrows"]) == [
        "hard_blink",
        "eyebrows",
        "eyebrows",
    ]


@pytest.mark.parametrize(
    ("harm", "fault"),
    [
        (lambda x: 3 * x + 4000, None),
        (lambda x: 0 * x + 8400, "signal_flat"),
        (lambda x: x * np.nan, "signal_not_finite"),
    ],
)
def test_another_headsets_signal_is_judged_without_the_muses_rails(harm, fault):
    recogniser = Recogniser(Windowed(Montage(("C3", "C4"), 160), []), has_gyro=False)
    values, t_s = (
        np.random.default_rng(0).normal(0, 9, (800, 2)).astype(np.float32),
        np.arange(800) / 160,
    )
    values[750:, 1] = harm(values[750:, 1])
    for at in range(0, 800, 5):
        recogniser.advance(t_s[at + 4], Samples(Chunk(t_s[at : at + 5], values[at : at + 5])))
    assert recogniser.fault == fault
    assert recogniser.advance(6, Samples())[0].signal_fault == "signal_gap"


def test_the_hampel_filter_takes_out_a_spike_and_leaves_a_wave():
    wave = np.sin(np.arange(200) / 9)
    assert np.abs(features.hampel(wave + 50 * (np.arange(200) == 80)) - wave).max() < 0.15


@pytest.mark.parametrize(("band", "hertz"), list(enumerate([1.5, 7, 13, 25])))
def test_a_tone_is_strongest_in_its_own_band(band, hertz):
    tone = 50 * np.sin(2 * np.pi * hertz * np.arange(1024) / 256)
    assert features.band_energies(tone[None, None], 256, {}).argmax() == band


def test_the_default_path_loads_none_of_the_decoders_libraries():
    program = (
        "import sys, edge.cli.main, edge.diagnostics.bench.measure as m;"
        "load = m.Workload(m.load_bundle()); load.decide(load.next_samples());"
        "print({'scipy', 'cv2', 'aiohttp', 'pyxdf', 'edfio', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_the_gesture_that_set_the_chair_going_stops_it_only_if_it_goes_on():
    spotter, blinking = WindowSpotter([HEAD], 0.25), {"eyebrows": 0, "hard_blink": 1}
    times_s = [n / 4 for n in range(1, 22) if spotter.update(blinking, ["hard_blink"] * (n > 3))]
    assert times_s == [0.75, 5.25]
