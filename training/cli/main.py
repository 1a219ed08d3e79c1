"""The entry point of `edge-train`. TensorFlow is imported only by the work that needs it."""

from edge.cli.app import new_app, run
from training.cli.fit import fit_command

app = new_app("Build and measure GlanceDrive's models. Needs the `train` extra.")
app.command("fit")(fit_command)


def main() -> None:
    run(app)
