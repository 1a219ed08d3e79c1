import contextlib
import os
import signal
import socket
from pathlib import Path

import numpy as np
import pytest

from edge.api import replay_file
from edge.dashboard.contact import contact_of
from edge.errors import InputError
from edge.settings.file import load_settings
from tests.support.files import assert_refused, command
from tests.support.page import Page, Served
from tests.support.process import wait_for
from tests.support.signals import states, synthetic

TOKEN = "a long pass phrase"


@contextlib.contextmanager
def running(tmp_path, token=""):
    (tmp_path / "s.toml").write_text(
        f'[source]\nkind = "synthetic"\n[journal]\nfolder = "j"\n'
        f'[dashboard]\nenabled = true\nport = 0\ntoken = "{token}"'
    )
    with Served(
        "edge-chair", "run", "--json", "--config", tmp_path / "s.toml", token=token
    ) as chair:
        chair.page.await_view(lambda view: view["signal"]["trouble"] is None)
        yield chair


def server_of(chair):
    tasks = Path(f"/proc/{chair.process.pid}/task").glob("*/children")
    return int("".join(path.read_text() for path in tasks))


def await_state(chair, state):
    return chair.page.await_view(lambda view: view["chair"]["state"] == state)


@pytest.mark.realtime
def test_the_dashboard_stops_a_moving_chair_and_can_do_nothing_else(tmp_path):
    with running(tmp_path) as chair:
        for order in ("start", "begin", "choose", "forward", "switch"):
            assert chair.page.order(order) == 403
        assert chair.page.order("stop", left=0.3) == 400
        chair.say("")
        assert "Jaw clench" in await_state(chair, "forward")["chair"]["next_steps"][0]
        assert chair.page.order("stop") == 204
        assert "STOP on the dashboard" in await_state(chair, "off")["chair"]["last_stop"]
        chair.process.terminate()
        assert chair.finish() == 0
    (journal,) = (tmp_path / "j").iterdir()
    assert [(event.state, event.reason) for event in states(replay_file(journal))][-4:] == [
        ("forward", "double_blink"),
        ("halted", "dashboard_stop"),
        ("off", "fault_cleared"),
        ("halted", "shutdown"),
    ]


def test_foreign_hosts_origins_and_callers_without_the_token_are_turned_away(tmp_path):
    with running(tmp_path, TOKEN) as chair:
        page = chair.page
        assert page.address.startswith("http://127.0.0.1:")
        assert page.ask("/", Host=f"localhost:{page.port}")[0] == 200
        for host in ("other.invalid", f"localhost.other.invalid:{page.port}", "a@localhost", "["):
            assert page.ask("/view", Host=host)[0] == 403
        for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
            assert page.order("stop", {"Origin": origin}) == 403
        assert page.order("stop", {"Content-Type": "text/plain"}) == 415
        assert page.ask("/order", "x" * 5000)[0] == 413
        assert page.ask("/../server.py")[0] == page.ask("/server.py")[0] == 404
        for token in (None, TOKEN[:-1], "é" * 18):
            stranger = Page(page.address, token)
            assert (stranger.ask("/view")[0], stranger.order("stop")) == (401, 401)
    assert "dashboard_stop" not in "".join(chair.lines)


@pytest.mark.realtime
def test_stuck_clients_and_a_frozen_or_dead_server_do_not_hold_up_the_chair(tmp_path):
    with running(tmp_path) as chair, contextlib.ExitStack() as stack:
        for request in [b"GET /view HTT"] * 100 + [
            b"GET /main.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 300
        ] * 5:
            stuck = stack.enter_context(socket.create_connection(("127.0.0.1", chair.page.port)))
            stuck.sendall(request)
        chair.say("")
        await_state(chair, "ready")
        os.kill(server_of(chair), signal.SIGSTOP)
        try:
            wait_for(lambda: any('"reason": "jaw_clench"' in line for line in chair.lines))
        finally:
            os.kill(server_of(chair), signal.SIGKILL)
        assert "halted" not in "".join(chair.lines)
        assert chair.page.order("stop") == 204
        await_state(chair, "off")


def test_a_frozen_chair_is_not_shown_as_live_and_a_killed_one_leaves_no_server(tmp_path):
    with running(tmp_path) as chair:
        server = Path(f"/proc/{server_of(chair)}/cmdline")
        chair.process.send_signal(signal.SIGSTOP)
        wait_for(lambda: chair.page.ask("/view")[0] == 503)
        chair.process.kill()
        wait_for(lambda: not server.exists() or not server.read_text())


def test_listening_beyond_this_machine_needs_a_token(tmp_path):
    for token in ("", "short"):
        (tmp_path / "s").write_text(f'[dashboard]\nhost = "0.0.0.0"\ntoken = "{token}"')
        with pytest.raises(InputError, match="needs a password"):
            load_settings(tmp_path / "s")


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        result = command("edge-chair", "demo", "--dashboard", "--port", port, cwd=tmp_path)
    assert_refused(result, port, "dashboard.port")


def test_each_kind_of_bad_contact_gets_its_own_advice():
    skin, t_s = synthetic(1.5, {0.2: "double_blink"}).eeg.values[:, 0], np.arange(384) / 256
    for values, grade, advice in (
        (skin, "good", ""),
        (skin + 250 * np.sin(2 * np.pi * 50 * t_s), "fair", "Mains hum"),
        (skin + 300 * np.sin(2 * np.pi * t_s), "fair", "Loose"),
        ((skin + 2000).clip(-1000, 1000), "poor", "behind the ear"),
        (skin * np.nan, "poor", "lost"),
    ):
        contact = contact_of("TP9", values)
        assert (contact.place, contact.grade) == ("Left ear", grade)
        assert advice in contact.advice
