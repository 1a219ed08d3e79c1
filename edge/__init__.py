"""The runtime that rides on the chair. Its public Python interface is `edge.api`."""
