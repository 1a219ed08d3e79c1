"""The published systems, rebuilt so that their figures can stand beside ours."""
