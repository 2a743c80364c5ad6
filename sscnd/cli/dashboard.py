"""`sscnd app`."""

from argparse import Namespace
from contextlib import suppress

from sscnd.ui.server import serve


def app(args: Namespace) -> None:
    with suppress(KeyboardInterrupt):
        serve(address=args.address, port=args.port, names=args.host, open_browser=not args.no_browser)
