"""`polystrain`, and `python -m polystrain`: the one place that knows both fronts."""

from typing import NoReturn

from polystrain.cli import main as command


def main() -> NoReturn:
    """Run the command line of this process."""
    command.main(_serve)


def _serve(port: int | None, opens_browser: bool) -> None:
    from polystrain.app.server import serve

    serve(port, opens_browser)


if __name__ == "__main__":
    main()
