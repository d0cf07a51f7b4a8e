"""Serve the workbench on this computer, until Ctrl+C."""

import secrets
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, background_tasks, ui

from metro.errors import InputError
from metro.workbench.campaign.bench import Bench
from metro.workbench.guard import LOOPBACK, Guard
from metro.workbench.page import ICON, Page

_RECONNECT = 60.0  # Seconds for which a page may be silent, as it is while a long job has the processor.
_GRACE = 2  # Seconds that open pages get when the workbench stops.


def serve(campaign: Path, others: Sequence[Path], port: int, announce: Callable[[str], None]) -> None:
    """`campaign` is a folder or a campaign file. `announce` is given the link."""
    bench = Bench(_campaign_file(campaign), [_existing(folder) for folder in others])
    token = secrets.token_urlsafe(24)
    with _listening(port) as listener:
        port = listener.getsockname()[1]

        @ui.page("/")
        def page() -> None:
            Page(bench)

        def start() -> None:
            background_tasks.create(bench.follow(), name="follow the files")
            announce(f"http://{LOOPBACK}:{port}/{token}/")

        app.on_startup(start)
        site = FastAPI(openapi_url=None)
        ui.run_with(
            site,
            mount_path=f"/{token}",
            title="metro",
            favicon=ICON,
            language="en-US",
            tailwind=False,
            binding_refresh_interval=None,
            reconnect_timeout=_RECONNECT,
            gzip_middleware_factory=None,
            show_welcome_message=False,
        )
        config = uvicorn.Config(
            Guard(site, token, port),
            log_level="error",
            access_log=False,
            proxy_headers=False,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=_GRACE,
        )
        try:
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])
        finally:
            bench.close()


def _campaign_file(campaign: Path) -> Path:
    if campaign.is_file():
        return campaign.parent.resolve() / campaign.name
    if not campaign.exists() and campaign.resolve().parent.is_dir() and campaign.suffix != ".toml":
        campaign.mkdir()
    return _existing(campaign) / "campaign.toml"


def _existing(folder: Path) -> Path:
    if not folder.is_dir():
        raise InputError("the folder is not found", folder)
    return folder.resolve()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError:
        raise InputError(f"--port: {port} is in use or not allowed; choose another, or leave it out") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Small messages are not held back.
    return listener
