"""The `edge-chair` command."""
