"""Making continuous streams out of a person's trials."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from edge.errors import InputError
from edge.gestures import INACTIVITY, NETWORK_GESTURES, UNKNOWN, Gesture
from edge.recordings.npz import Trial
from edge.signal.samples import CHANNELS, EEG_RATE_HZ, TP9, TP10, Floats
from edge.signal.settings import WINDOW_RATE_HZ, SignalSettings
from training.corpus import Corpus
from training.labels import IDLE
from training.landmarks import find_peaks, swing_of
from training.material import clip_of

_ONSET_UV = 10.0  # three times the level at rest


@dataclass(frozen=True)
class Span:
    """One trial in a stream. Delays are counted from `mark_s`."""

    label: str
    start_s: float
    end_s: float
    mark_s: float


@dataclass(frozen=True)
class Stream:
    """`signal` is a trial's. An idle stream has no spans."""

    person: str
    name: str
    signal: Floats
    spans: tuple[Span, ...] = ()

    @property
    def hours(self) -> float:
        return len(self.signal) / EEG_RATE_HZ / 3600


def streams_of(corpus: Corpus, person: str) -> list[Stream]:
    own = corpus.only([person])
    streams = [Stream(person, trial.session, trial.signal) for trial in own.labelled(IDLE)]
    for trial in own.labelled(Gesture.JAW_CLENCH):
        streams.append(Stream(person, trial.session, trial.signal, (_span(trial, 0),)))
    if trials := own.labelled(*NETWORK_GESTURES, UNKNOWN):
        order = np.random.default_rng(0).permutation(len(trials))
        streams.append(join([trials[index] for index in order], own.labelled(INACTIVITY)))
    return streams


def join(trials: Sequence[Trial], rests: Sequence[Trial]) -> Stream:
    """The trials in order, with a window of rest before, between and after. Nothing is smoothed."""
    person = trials[0].person
    if not rests:
        raise InputError(f"{person} has no trial labelled {INACTIVITY}, to join gestures with.")
    pieces, spans = [rests[0].signal], []
    for number, trial in enumerate(trials, start=1):
        spans.append(_span(trial, sum(map(len, pieces)) / EEG_RATE_HZ))
        pieces += [trial.signal, rests[number % len(rests)].signal]
    if len({piece.shape[1] for piece in pieces}) > 1:
        raise InputError(
            f"only some of {person}'s trials have {' and '.join(CHANNELS[-2:])}, so they cannot "
            "be joined. Evaluate the two kinds of file separately."
        )
    return Stream(person, "joined", np.concatenate(pieces), tuple(spans))


def muscle_band(eeg_uv: Floats) -> Floats:
    """35 to 110 Hz without the mains, filtered both ways so that it has no delay."""
    sections = [dsp.butter(4, (35, 110), "bandpass", fs=EEG_RATE_HZ, output="sos")]
    sections += [dsp.tf2sos(*dsp.iirnotch(hz, hz / 6, EEG_RATE_HZ)) for hz in (50, 60)]
    return np.asarray(dsp.sosfiltfilt(np.vstack(sections), eeg_uv, axis=0), np.float32)


def clench_onset_s(signal: Floats) -> float:
    """When muscle activity at the ears first stays over 10 µV for 0.1 s, after the first 0.5 s."""
    band = muscle_band(signal[:, [TP9, TP10]])
    active = np.convolve((band**2).mean(axis=1), np.ones(13) / 13, "same") > _ONSET_UV**2
    first = EEG_RATE_HZ // 2
    held = np.lib.stride_tricks.sliding_window_view(active[first:], 26).all(axis=1)
    return (first + int(held.argmax())) / EEG_RATE_HZ


def peaks_s(trial: Trial) -> tuple[float, float]:
    """A gesture's two peaks. Of a clench both are its onset, and of a lone blink its dip."""
    if trial.label == Gesture.JAW_CLENCH:
        return (onset_s := clench_onset_s(trial.signal)), onset_s
    settings = SignalSettings()
    trace = clip_of(trial, settings)
    if trial.label in NETWORK_GESTURES:
        rows = find_peaks(trace, Gesture(trial.label))
    else:
        rows = (int(swing_of(trace, Gesture.DOUBLE_BLINK).argmin()),) * 2
    out_s, back_s = ((r + 1) / WINDOW_RATE_HZ - 1 / EEG_RATE_HZ - settings.delay_s for r in rows)
    return out_s, back_s


def _span(trial: Trial, start_s: float) -> Span:
    mark_s = 0.0 if trial.label == UNKNOWN else peaks_s(trial)[1]
    return Span(trial.label, start_s, start_s + len(trial.signal) / EEG_RATE_HZ, start_s + mark_s)
