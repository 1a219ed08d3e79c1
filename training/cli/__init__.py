"""The `edge-train` command."""
