"""``fuzzy-newsvendor app``. Every command imports this module, so it imports no server."""

from argparse import ArgumentParser, Namespace

import fuzzy_newsvendor as fn

PORT = 8517
"""Always the same, since a browser keeps what was typed for each port apart."""


class App:
    """Open a page for ordering in your browser."""

    def configure(self, parser: ArgumentParser) -> None:
        parser.epilog = f"examples:\n  {parser.prog}\n  {parser.prog} --port 8600 --no-browser"
        parser.add_argument(
            "--port",
            type=int,
            default=PORT,
            metavar="N",
            help=f"where to listen, on this computer only; 0 picks a free port (default {PORT})",
        )
        parser.add_argument(
            "--no-browser", action="store_true", help="print the address, but do not open it"
        )

    def run(self, settings: Namespace) -> None:
        from fuzzy_newsvendor_app.server.serving import serve

        serve(settings.port, open_browser=not settings.no_browser)


@fn.hookimpl
def register_commands(register: fn.Register) -> None:
    register("app", App())
