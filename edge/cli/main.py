"""The entry point of `edge-chair`."""

from edge.cli.app import new_app, run
from edge.cli.bench import bench_command
from edge.cli.demo import demo_command
from edge.cli.replay import replay_command

app = new_app("Drive a powered wheelchair with eye and head gestures. Not a medical device.")
app.command("demo")(demo_command)
app.command("replay")(replay_command)
app.command("bench")(bench_command)


def main() -> None:
    run(app)
