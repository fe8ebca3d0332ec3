"""What the server and a worker say to each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from polystrain.app.desks import Desk

#: For the browser: what it is under "event", and most often a piece of the page under "html".
Event = dict[str, Any]
#: The server's word that an order is no longer wanted, and a worker's that it is free.
STOP, FREE = "stop", "free"


@dataclass(frozen=True)
class Order:
    """A filled form, and what is wished of its result.

    Attributes
    ----------
    wish
        "reading" for the files as they are read, "result" for that and the result, or the
        "figure" of an `index`, the "close-up" of a spot of a `kind` and an `index`, or a
        "download" of a `kind` with the figure of an `index`.
    """

    desk: Desk
    page: str
    view: str
    values: Mapping[str, str]
    wish: str
    kind: str = ""
    index: int = 0
