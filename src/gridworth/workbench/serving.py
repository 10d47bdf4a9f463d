"""Starting and ending the server."""

import logging
import os
import secrets
import socket
import tempfile
import threading
import webbrowser
from importlib.util import find_spec
from pathlib import Path

import gridworth as gw
from gridworth.workbench.opening import open_location
from gridworth.workbench.session import Session

LOOPBACK = "127.0.0.1"


def serve(study: gw.Study | str | os.PathLike[str] | None = None, *, port: int = 0, browser: bool = True) -> None:
    """Run the workbench until Ctrl-C, after printing the address to open. Port 0 takes a free one.

    `study` may also be the path of a study, even one with errors, or of a network file. Nothing is written there.
    """
    if not find_spec("starlette") or not find_spec("uvicorn"):
        raise gw.GridworthError(
            "The workbench needs Starlette and Uvicorn. Install them: pip install 'gridworth[serve]'"
        )
    import uvicorn

    from gridworth.workbench.routes import make_app

    with listen(port) as listener, tempfile.TemporaryDirectory(prefix="gridworth-workbench-") as folder:
        session, secret, port = Session(), secrets.token_urlsafe(24), listener.getsockname()[1]
        if study is not None:
            session.open(gw.read_cells(study) if isinstance(study, gw.Study) else open_location(study))
        app = make_app(session, Path(folder), secret, port)
        address = f"http://{LOOPBACK}:{port}/{secret}/"
        print(f"The workbench is at {address} (Ctrl-C ends it)", flush=True)
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # No log of requests, since each holds the secret; and no wait for them at the end.
        config = uvicorn.Config(
            app, log_config=None, access_log=False, proxy_headers=False, ws="none", timeout_graceful_shutdown=0
        )
        server, log = uvicorn.Server(config), logging.getLogger("uvicorn.error")

        def is_news(record: logging.LogRecord) -> bool:
            return not server.should_exit  # a request that Ctrl-C breaks off is no fault

        log.addFilter(is_news)
        try:
            server.run([listener])
        finally:
            log.removeFilter(is_news)


def listen(port: int) -> socket.socket:
    if not isinstance(port, int) or not 0 <= port <= 65535:
        raise gw.GridworthError(f"The port must be a whole number from 0 to 65535, not {port!r}.")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise gw.GridworthError(f"Cannot listen on port {port}: {cause}. Port 0 takes a free one.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else each small answer waits 40 ms
    return listener
