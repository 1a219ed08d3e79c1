"""Cutting a continuous recording into trials, at its markers."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path

import numpy as np

from edge.errors import InputError
from edge.gestures import INACTIVITY, NETWORK_GESTURES, Gesture
from edge.recordings.even import Stretch, stretches_of
from edge.recordings.recording import Marker, Recording
from edge.recordings.takes import LEFT_OUT
from edge.recordings.trials import Trial
from edge.signal.samples import EEG_RATE_HZ, Floats
from edge.signal.settings import WINDOW_RATE_HZ
from training.data.labels import IDLE, KNOWN_LABELS, WINDOW_RAW_SAMPLES
from training.data.landmarks import find_peaks, plain_trace

Notify = Callable[[str], None]
ANY_MARKER = "*"
IGNORE = "ignore"
ANSWER_S = 4.5  # after a cue, for the gesture to be made in
_WINDOW_S = WINDOW_RAW_SAMPLES / EEG_RATE_HZ
_BEFORE_CLENCH_S = 1.0  # the detector must first see the jaw at rest


def cut_trials(
    file: Path, recording: Recording, codes: Mapping[str, str], notify: Notify
) -> list[Trial]:
    """A marker is a cue, or spans its trial. A recording without labels is all idle."""
    markers = labelled_markers(file, recording, codes, notify)
    person = person_of(file, recording)
    stretches = [piece for whole in stretches_of(recording) for piece in _finite_parts(whole)]
    if not markers:
        notify(f"{file}: has no labels, so all of it counts as {IDLE}")
        markers = [Marker(0, IDLE, recording.duration_s)]
    starts_s = np.array([stretch.t_s[0] for stretch in stretches])
    trials, lost = [], 0
    for marker in _with_rest(markers):
        if marker.label != LEFT_OUT:
            first, last = starts_s.searchsorted([marker.t_s, marker.t_s + marker.duration_s])
            near = stretches[max(first - 1, 0) : last]
            signals = [signal for stretch in near for signal in _cut(stretch, marker)]
            trials += [Trial(signal, marker.label, person, file.stem) for signal in signals]
            lost += not signals
    if not trials:
        raise InputError(f"{file}: holds no unbroken, labelled 3 s of signal. Record it again.")
    if lost:
        notify(f"{file}: left out {lost} trials that a gap, or the file's end, cuts short")
    return trials


def person_of(file: Path, recording: Recording) -> str:
    """Never two people by mistake: one on both sides of a split would flatter the model."""
    return recording.person or re.split(r"[_ ]", file.stem)[0] or file.stem


def labelled_markers(
    file: Path,
    recording: Recording,
    codes: Mapping[str, str],
    notify: Notify,
    labels: Collection[str] = KNOWN_LABELS,
) -> list[Marker]:
    """The markers that name a label, each with a duration."""
    by_code = {_tidy(code): label for code, label in codes.items()}
    known, strange = [], set()
    for marker in recording.markers:
        name = _tidy(marker.label)
        label = by_code.get(name, name if name in (*labels, LEFT_OUT) else None)
        label = label or by_code.get(ANY_MARKER, IGNORE if name.startswith("bad_") else None)
        if label is None:
            strange.add(marker.label[:30])
        elif label != IGNORE:
            known.append(Marker(marker.t_s, label, marker.duration_s))
    listed = ", ".join(map(repr, sorted(strange)[:8]))
    if strange and not known:
        raise InputError(
            f"{file}: its markers {listed} are no labels. Say what each means, as in --marker "
            f"1=look_left; or give --marker '{ANY_MARKER}={IGNORE}' if it holds no commands."
        )
    if strange:
        notify(f"{file}: ignored the markers {listed}. --marker can give them labels")
    ends_s = [*(marker.t_s for marker in known[1:]), recording.duration_s]
    return [
        Marker(m.t_s, m.label, m.duration_s or _until(m.label, end_s - m.t_s))
        for m, end_s in zip(known, ends_s, strict=False)
    ]


def _until(label: str, room_s: float) -> float:
    return room_s if label == IDLE else min(room_s, ANSWER_S)


def _tidy(text: str) -> str:
    return re.sub(r"[ -]", "_", text.strip().lower().removeprefix("/marker/"))


def _with_rest(markers: list[Marker]) -> list[Marker]:
    """Where rest has no marker of its own, the wait before each cue serves."""
    if any(marker.label == INACTIVITY for marker in markers):
        return markers
    ends_s = [0.0, *(marker.t_s + marker.duration_s for marker in markers)]
    return markers + [
        Marker(marker.t_s - _WINDOW_S - 0.1, INACTIVITY, _WINDOW_S + 0.1)
        for marker, end_s in zip(markers, ends_s, strict=False)
        if marker.t_s - end_s >= _WINDOW_S + 0.1
    ]


def _finite_parts(stretch: Stretch) -> Iterator[Stretch]:
    good = np.isfinite(stretch.signal).all(axis=1)
    edges = np.flatnonzero(np.diff(good, prepend=False, append=False))
    for first, last in edges.reshape(-1, 2):
        if last - first >= WINDOW_RAW_SAMPLES:
            yield Stretch(stretch.t_s[first:last], stretch.signal[first:last])


def _cut(stretch: Stretch, marker: Marker) -> list[Floats]:
    end_s, signal = marker.t_s + marker.duration_s, stretch.signal
    first, last = stretch.row_at(marker.t_s), stretch.row_at(end_s)
    if marker.label == IDLE:
        return [signal[first:last]] if last - first >= WINDOW_RAW_SAMPLES else []
    if marker.t_s < stretch.t_s[0] - 0.1 or end_s > stretch.t_s[-1] + 0.1:
        return []
    if marker.label == Gesture.JAW_CLENCH:
        first = stretch.row_at(marker.t_s - _BEFORE_CLENCH_S)
        first = min(first, len(signal) - WINDOW_RAW_SAMPLES)
        return [signal[first : max(last, first + WINDOW_RAW_SAMPLES)]]
    if last - first < EEG_RATE_HZ:
        return []
    starts = list(range(first, last - WINDOW_RAW_SAMPLES + 1, WINDOW_RAW_SAMPLES)) or [first]
    if marker.label in NETWORK_GESTURES and last - first != WINDOW_RAW_SAMPLES:
        last = min(last, first + 2 * round(ANSWER_S * EEG_RATE_HZ))
        out, back = find_peaks(plain_trace(signal[first:last]), Gesture(marker.label))
        middle = first + (out + back) * EEG_RATE_HZ // WINDOW_RATE_HZ // 2
        starts = [middle - WINDOW_RAW_SAMPLES // 2]
    starts = [min(max(start, 0), len(signal) - WINDOW_RAW_SAMPLES) for start in starts]
    return [signal[start : start + WINDOW_RAW_SAMPLES] for start in starts]
