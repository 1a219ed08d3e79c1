"""How long it takes to check and read a synthetic recording of some hours, in each format."""

import argparse
import tempfile
import time
import zipfile
from pathlib import Path

from edge.recordings.edf_export import as_edf
from edge.recordings.reader import open_recording
from edge.recordings.recording import Recording
from edge.signal.samples import Chunk
from tests.support import formats
from tests.support.files import csv_text
from tests.support.signals import as_trial, synthetic

MINUTE = synthetic(60, {10: "head_left"})


def minutes(chunk, count):
    return (Chunk(chunk.t_s + 60 * number, chunk.values) for number in range(count))


def write_csv(file, text, count):
    """One minute over and over: its stamps step back, which the reader takes in its stride."""
    header, _, body = text.partition("\n")
    file.write(f"{header}\n".encode())
    for _ in range(count):
        file.write(body.encode())


def write(kind, path, count):
    if kind == "muselsl":
        with path.open("wb") as file:
            write_csv(file, csv_text(MINUTE.eeg), count)
    elif kind == "Mind Monitor zip":
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("a.csv", "w", force_zip64=True) as file,
        ):
            write_csv(file, formats.mind_monitor_text(as_trial(MINUTE)), count)
    elif kind == "XDF":
        header = formats.xdf_header(1, "EEG", ("TP9", "AF7", "AF8", "TP10"), 256)
        samples = (formats.xdf_samples(1, chunk) for chunk in minutes(MINUTE.eeg, count))
        path.write_bytes(b"".join([b"XDF:", header, *samples]))
    else:
        streams = (lambda: minutes(MINUTE.eeg, count), lambda: minutes(MINUTE.gyro, count))
        path.write_bytes(as_edf(Recording(60 * count, *streams)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hours", type=int, nargs="*", default=[1, 10])
    for hours in parser.parse_args().hours:
        for kind in ("muselsl", "Mind Monitor zip", "XDF", "EDF+"):
            with tempfile.TemporaryDirectory() as folder:
                write(kind, path := Path(folder) / "long", 60 * hours)
                began_s = time.process_time()
                samples = sum(map(len, open_recording(path).eeg()))
                assert samples == hours * 3600 * 256
                print(f"{kind}, {hours} h: {time.process_time() - began_s:.1f} s", flush=True)


if __name__ == "__main__":
    main()
