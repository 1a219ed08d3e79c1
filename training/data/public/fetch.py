"""Getting one original file, from a server or a local copy. Only the listed content is taken."""

import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from edge.bundles.bundle import checksum
from edge.errors import InputError, naming_os_errors
from edge.storage.files import write_atomically
from training.data.public.catalogue import Original

GITHUB = "https://raw.githubusercontent.com"
_MAX_BYTES = 50_000_000  # the largest is a tenth of this
_RETRIES = 2


class FetchError(Exception):
    pass


class LocalCopy:
    """Clones of the repositories, or any folder that has the files somewhere below it."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder}: is not a folder. Give the one that holds the files.")
        self._folder = folder
        self._by_name: dict[str, list[Path]] = {}
        for path in filter(Path.is_file, folder.rglob("*")):
            self._by_name.setdefault(path.name, []).append(path)

    def read(self, original: Original) -> bytes:
        found = self._by_name.get(PurePosixPath(original.path).name, [])
        for path in found:
            with naming_os_errors(path), path.open("rb") as file:
                content = file.read(_MAX_BYTES)
            # Git on Windows changes the line ends of what it checks out.
            for one in (content, content.replace(b"\r\n", b"\n")):
                if checksum(one) == original.sha256:
                    return one
        raise InputError(
            f"{self._folder}: {'has another version of' if found else 'lacks'} {original.path}. "
            f"It is in {original.repository} at commit {original.commit[:7]}."
        )


def fetch(
    original: Original, folder: Path, source: str | LocalCopy, done: Callable[[], None]
) -> Path:
    """What is already there and whole is not fetched again."""
    path = folder / original.repository / original.path
    with naming_os_errors(path):
        if not (path.is_file() and checksum(path.read_bytes()) == original.sha256):
            path.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(source, str):
                _download(original, source, path)
            else:
                write_atomically(path, source.read(original), private=True)
    done()
    return path


def _download(original: Original, mirror: str, path: Path) -> None:
    import pooch

    if not mirror.startswith(("http://", "https://")):
        raise InputError(f"{mirror}: is no http or https address. For a folder, use --from.")
    place = urllib.parse.quote(f"{original.repository}/{original.commit}/{original.path}")
    url = f"{mirror.rstrip('/')}/{place}"
    pooch.get_logger().disabled = True
    files = pooch.Pooch(path.parent, "", {path.name: original.sha256}, {path.name: url}, _RETRIES)
    try:
        files.fetch(path.name, downloader=pooch.HTTPDownloader(hooks={"response": _limit_size}))
    except (OSError, ValueError) as error:
        trouble = "it does not match its checksum" if "SHA256" in str(error) else error
        raise FetchError(
            f"{url}: {trouble}. Run this again to go on, or give a local copy with --from."
        ) from error
    path.chmod(0o600)


def _limit_size(response: Any, **_: object) -> None:
    """By what arrives, as a server need not say how much it will send."""
    chunks_of = response.iter_content

    def limited(chunk_size: int) -> Iterator[bytes]:
        size = 0
        for chunk in chunks_of(chunk_size):
            if (size := size + len(chunk)) > _MAX_BYTES:
                response.close()
                raise OSError(f"it is over the limit of {_MAX_BYTES // 10**6} MB")
            yield chunk

    response.iter_content = limited
