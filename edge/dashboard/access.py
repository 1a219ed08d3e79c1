"""Who may see the dashboard."""

import hmac
import socket
from urllib.parse import urlsplit


def is_own_host(host_header: str, reached_at: str) -> bool:
    """A foreign name means that some web site has pointed its own name at this machine."""
    try:
        parts = urlsplit(f"//{host_header}")
    except ValueError:
        return False
    machine = socket.gethostname().lower()
    own = ("localhost", reached_at.partition("%")[0], machine, f"{machine}.local")
    return parts.netloc == host_header and "@" not in host_header and parts.hostname in own


def is_own_origin(origin_header: str | None, host_header: str) -> bool:
    """Browsers name the page that asks. Other programs name none."""
    return origin_header is None or origin_header.lower() == f"http://{host_header.lower()}"


def has_token(authorization_header: str, token: str) -> bool:
    given = authorization_header.encode(errors="replace")
    return not token or hmac.compare_digest(given, f"Bearer {token}".encode())
