"""The chair as a system service, with no keyboard or screen."""
