"""The loop, the live session, and building their parts from the settings."""
