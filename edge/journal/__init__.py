"""The record of each drive: writing it, and playing it again."""
