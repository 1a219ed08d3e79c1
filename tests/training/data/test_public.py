import functools
import hashlib
import http.server
import pickle
import threading

import numpy as np
import pytest

from edge.errors import InputError
from edge.signal.samples import Chunk
from tests.support.files import assert_refused, command, csv_text
from tests.support.signals import synthetic
from training.data.loading import load_corpus
from training.data.public.amvazas_files import read_windows
from training.data.public.catalogue import CLENCHES, GESTURES, IDLE_STUDY, read_manifest
from training.data.public.fetch import FetchError, fetch
from training.data.public.inert_pickle import describe

COMMIT = "a" * 40
IDLE = synthetic(50).eeg


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.asked.append(self.path)

    def log_error(self, *_):
        pass


@pytest.fixture
def mirror(data, tmp_path):
    """A server with real files of two sets, and synthetic ones for the third."""
    gap = Chunk(IDLE.t_s + 2 * (IDLE.t_s >= 10), IDLE.values)
    files = {
        (GESTURES, f"MY_DATA/{path.name}"): path.read_bytes()
        for path in sorted((data / "formats" / "amvazas_original").iterdir())
    } | {
        (CLENCHES, "jaw_clench/a.csv"): (data / "formats" / "bluemuse_jaw_clench.csv").read_bytes(),
        (IDLE_STUDY, "s/subject1_session2_a.csv"): csv_text(gap).encode(),
        (IDLE_STUDY, "s/subject1_session2_b.csv"): csv_text(IDLE).encode(),
        (IDLE_STUDY, "s/subject2_session1_short.csv"): csv_text(IDLE[:2000]).encode(),
    }
    rows = ["repository,commit,path,sha256"]
    for (repository, name), content in files.items():
        path = tmp_path / "served" / repository / COMMIT / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        rows.append(f"{repository},{COMMIT},{name},{hashlib.sha256(content).hexdigest()}")
    (tmp_path / "list.csv").write_text("\n".join(rows))
    handler = functools.partial(Handler, directory=tmp_path / "served")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        server.run = functools.partial(
            command, "edge-train", "data", "--manifest", "list.csv", "--mirror", url, cwd=tmp_path
        )
        yield server
        server.shutdown()


def test_the_sets_are_fetched_once_and_equal_the_recordings_that_the_model_was_made_from(
    mirror, data, tmp_path
):
    unasked = mirror.run(input="")
    assert (unasked.returncode, mirror.asked) == (2, [])
    assert "No licence is stated" in unasked.stdout
    assert "BSD-3-Clause" in unasked.stdout
    for _ in range(2):
        assert mirror.run("--yes").returncode == 0
        assert len(mirror.asked) == 7
    made, known = load_corpus([tmp_path / "data"]), load_corpus([data / "gestures"])
    idle = made.labelled("no_command")
    assert [(t.person, len(t.signal) / 256) for t in idle] == [("subject1", 40), ("subject1", 50)]
    others = [trial for trial in made.trials if trial.label != "no_command"]
    assert len(others) == 20

    def identity(trial):
        return trial.person, trial.session, trial.label, trial.signal.tobytes()

    assert set(map(identity, others)) <= set(map(identity, known.trials))


def test_a_local_copy_needs_no_server_and_a_changed_file_is_not_taken(mirror, tmp_path):
    assert mirror.run("--from", "served", "--out", "copied").returncode == 0
    assert mirror.asked == []
    assert len(list((tmp_path / "copied").glob("*/*.npz"))) == 4
    next((tmp_path / "served").rglob("user1_s1_LL.pkl")).write_bytes(b"changed")
    local, served = mirror.run("--from", "served"), mirror.run("--yes")
    assert (local.returncode, served.returncode) == (2, 1)
    assert "has another version of" in local.stderr
    assert "does not match its checksum" in served.stderr
    assert not list((tmp_path / "data").rglob("*.npz"))


def test_a_download_ends_at_the_size_limit_even_if_no_length_is_sent(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(Handler, "send_header", lambda *_: None)
    monkeypatch.setattr("training.data.public.fetch._MAX_BYTES", 2000)
    original = read_manifest(tmp_path / "list.csv")[0]
    with pytest.raises(FetchError, match="over the limit"):
        fetch(original, tmp_path / "out", f"http://127.0.0.1:{mirror.server_port}", lambda: None)
    assert not any(path.is_file() for path in (tmp_path / "out").rglob("*"))


def test_the_list_is_that_of_the_default_models_files(data):
    assert read_manifest() == read_manifest(data / "manifest.csv")
    assert len(read_manifest()) == 372


def test_a_list_that_a_spreadsheet_saved_reads_like_the_clean_one(data, tmp_path):
    text = (data / "manifest.csv").read_text().replace("repository", "Files\n\nRepository ")
    (tmp_path / "l").write_text(text.replace(",", "; ") + ";;;\n", "utf-16")
    assert read_manifest(tmp_path / "l") == read_manifest()


def test_a_list_cannot_name_a_place_outside_the_folder(tmp_path):
    (tmp_path / "l").write_text(
        f"repository,commit,path,sha256\n{GESTURES},{COMMIT},../x,{'0' * 64}"
    )
    result = command("edge-train", "data", "--manifest", "l", "--from", ".", cwd=tmp_path)
    assert_refused(result, "../x")


def test_nothing_in_a_pickle_is_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    path = tmp_path / "user1_s1_LL.pkl"
    for protocol in (0, 2, 4, 5):
        path.write_bytes(pickle.dumps({"df_lsit": [Trap()], "df_labels": [2]}, protocol))
        with pytest.raises(InputError, match="Nothing in it was run"):
            read_windows(path)
    assert describe(path.read_bytes())["df_lsit"][0].name.endswith(".open")
    assert not (tmp_path / "ran").exists()


def test_a_damaged_pickle_is_refused_or_read_but_never_a_crash(data, tmp_path):
    whole = (data / "formats" / "amvazas_original" / "user1_Unknown_2.pkl").read_bytes()
    rng, refused = np.random.default_rng(0), 0
    for _ in range(300):
        content = bytearray(whole)
        content[rng.choice([rng.integers(330), rng.integers(43300, 43900)])] = rng.integers(256)
        (tmp_path / "a.pkl").write_bytes(content)
        try:
            read_windows(tmp_path / "a.pkl")
        except InputError:
            refused += 1
    assert refused > 100
