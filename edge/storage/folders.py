"""Where a user's files are kept. The XDG variables move them."""

from platformdirs import PlatformDirs

FOLDERS = PlatformDirs("glancedrive", appauthor=False)
