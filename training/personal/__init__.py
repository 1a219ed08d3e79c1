"""Adapting a bundle to one rider."""
