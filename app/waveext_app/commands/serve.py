"""``waveext serve``: the dashboard on a web server."""

from __future__ import annotations

import argparse
import errno

_DEFAULT_PORT = 5006


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=_port,
        help=f"the port to listen on (default: {_DEFAULT_PORT}, or any free one if that is taken)",
    )
    parser.add_argument(
        "--address",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 lets other machines in (default: this one only)",
    )
    parser.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name by which visitors reach the server; may be repeated",
    )
    parser.add_argument("--show", action="store_true", help="open the dashboard in a browser")


def run(arguments: argparse.Namespace) -> None:
    from ..server import serve

    options = {
        "address": arguments.address,
        "origins": arguments.allow_origin,
        "show": arguments.show,
    }
    port = _DEFAULT_PORT if arguments.port is None else arguments.port
    try:
        serve(port, **options)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        if arguments.port is not None:
            raise OSError(f"port {port} is in use. Choose another with --port.") from None
        serve(0, **options)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"expected a number from 0 to 65535, not {text!r}")
    return int(text)
