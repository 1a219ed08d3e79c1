"""Regrouping samples, however they arrive, into one equal step for each decision."""

from collections.abc import Iterator
from dataclasses import dataclass

from edge.signal.lost_packets import Flags, PacketFiller
from edge.signal.samples import GYRO_RATE_HZ, MUSE, NO_EEG, NO_GYRO, Chunk, Floats, Montage, Samples
from edge.signal.settings import hop_samples

_MOST_WAITING_GYRO = 4 * GYRO_RATE_HZ  # more than a window: bounds memory while EEG is silent


@dataclass(frozen=True, slots=True)
class Hop:
    """`eeg_uv` (samples, channels), the time of its last, and the gyroscope samples before it."""

    t_s: float
    eeg_uv: Floats
    gyro: Chunk
    lost: Flags | None = None  # the samples that never came, and have been filled in


class HopCutter:
    def __init__(self, montage: Montage = MUSE) -> None:
        self.hop_samples = hop_samples(montage)
        self._filler = PacketFiller(montage.channels) if montage.is_muse else None
        self._eeg = NO_EEG
        self._gyro = NO_GYRO

    @property
    def waiting(self) -> int:
        """EEG samples that do not yet fill a hop."""
        return len(self._eeg)

    def cut(self, samples: Samples) -> Iterator[Hop]:
        self._eeg += samples.eeg
        self._gyro += samples.gyro
        while len(self._eeg) >= self.hop_samples:
            t_s = float(self._eeg.t_s[self.hop_samples - 1])
            earlier = int(self._gyro.t_s.searchsorted(t_s))
            eeg_uv, lost = self._eeg.values[: self.hop_samples], None
            if self._filler:
                eeg_uv, lost = self._filler.fill(eeg_uv)
            hop = Hop(t_s, eeg_uv, self._gyro[:earlier], lost)
            self._eeg, self._gyro = self._eeg[self.hop_samples :], self._gyro[earlier:]
            yield hop
        if len(self._gyro) > _MOST_WAITING_GYRO:
            self._gyro = self._gyro[-_MOST_WAITING_GYRO:]
