"""Starting the service, and ending it."""

import os
import re
import secrets
import socket
from collections.abc import Callable, Sequence
from pathlib import Path
from types import FrameType

import uvicorn

from swarm.base.errors import InputError
from swarm.web.admission import Admission
from swarm.web.app import build
from swarm.web.dispatch import Dispatcher
from swarm.web.guard import Guard
from swarm.web.jobs import Store
from swarm.web.runner import Setup

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class _Server(uvicorn.Server):
    """Ends on a signal without raising it again, and lets progress streams end first."""

    def __init__(self, config: uvicorn.Config, dispatcher: Dispatcher) -> None:
        super().__init__(config)
        self._dispatcher = dispatcher

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.should_exit = self._dispatcher.closing = True


def serve(
    out: str,
    host: str,
    port: int,
    names: Sequence[str],
    problems: Sequence[str],
    address: str | None,
    say: Callable[[str], None],
) -> None:
    """Returns after Ctrl-C or SIGTERM, once the run under way is stopped and kept."""
    given = os.environ.pop("SWARM_TOKEN", "").strip()  # Users' functions have no need of it.
    if not re.fullmatch("[!-~]*", given):
        raise InputError("SWARM_TOKEN may hold only ASCII letters, digits and punctuation")
    token = given or secrets.token_urlsafe(24)
    with (
        _listen(host, port) as listener,
        Store(Path(out)) as store,
        Dispatcher(store, Setup(tuple(problems), address)) as dispatcher,
    ):
        app = Guard(build(dispatcher, Admission(problems)), token, [*_LOOPBACK, host, *names])
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_level="warning",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        shown = (names or _LOOPBACK)[0] if host in ("0.0.0.0", "::") else host
        link = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/"
        say(f"Open {link}" + (" and enter SWARM_TOKEN" if given else f"#token={token}"))
        say(f"Runs are kept in {store.home}. Ctrl-C ends the service.")
        if host not in _LOOPBACK:
            say("It is open to the network without encryption; put it behind TLS or a tunnel.")
        _Server(config, dispatcher).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port < 65536:
        raise InputError(f"--port takes 0 to 65535; got {port}")
    if not host:
        raise InputError("--host is empty; give an address such as 127.0.0.1")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(number) if (number := error.errno or 0) > 0 else "it is no address here"
        raise InputError(
            f"cannot listen on {host}:{port}: {cause}; try another --port or --host"
        ) from None
