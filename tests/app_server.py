"""`polystrain app` in a process of its own, and a client that speaks to it as the page does."""

import base64
import html
import http.client
import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

# The variable names the command of another installation, such as that of a wheel.
_INSTALLED = os.environ.get("POLYSTRAIN_COMMAND")
COMMAND = [_INSTALLED] if _INSTALLED else [sys.executable, "-m", "polystrain"]


@dataclass
class Answer:
    status: int
    headers: dict
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class Server:
    """It keeps its temporary files in `folder`."""

    def __init__(self, folder, options=("--no-browser", "--port", "0"), **environment):
        self.temporary = Path(folder, "temporary")
        self.temporary.mkdir()
        self.log = Path(folder, "log.txt")
        environment |= dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(self.temporary))
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*COMMAND, "app", *options],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                cwd=folder,
                env=os.environ | environment,
            )
        printed = re.search(r"http://\S+", self.process.stdout.readline())
        assert printed, self.log.read_text()
        self.address = printed[0]
        parts = urlsplit(self.address)
        self.host, self.port, self.path = parts.hostname, parts.port, parts.path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
        self.process.stdout.close()

    def connect(self):
        return http.client.HTTPConnection(self.host, self.port, timeout=120)

    def ask(self, method, path, body=None, headers=()):
        """A `path` that starts with no slash is beneath the token."""
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json", **dict(headers)}
        connection = self.connect()
        try:
            whole = path if path.startswith("/") else self.path + path
            connection.request(method, whole, body, dict(headers))
            answer = connection.getresponse()
            return Answer(answer.status, dict(answer.headers), answer.read().decode())
        finally:
            connection.close()

    def desk(self, page, earlier=""):
        return Desk(self, page, self.ask("POST", "desks", {"earlier": earlier}).json["desk"])

    def stored(self):
        """The names of the files that it holds."""
        return sorted(path.name for path in self.temporary.rglob("*") if path.is_file())


@dataclass
class Desk:
    server: Server
    page: str
    key: str

    def put(self, field, files):
        """Upload files, given by name as bytes, text or a path."""
        contents = [
            each.read_bytes() if isinstance(each, Path) else each for each in files.values()
        ]
        contents = [each.encode() if isinstance(each, str) else each for each in contents]
        listed = json.dumps([*zip(files, map(len, contents), strict=True)])
        body = b"".join([f"{listed}\n".encode(), *contents])
        return self.server.ask("PUT", f"desks/{self.key}/{self.page}/files/{field}", body)

    def events(self, view, values, wish="result", **more):
        """The last event of each kind."""
        order = {"view": view, "values": values, "wish": wish, **more}
        answer = self.server.ask("POST", f"desks/{self.key}/{self.page}/jobs", order)
        assert answer.status == 200, answer.text
        events = map(json.loads, filter(None, answer.text.splitlines()))
        return {event["event"]: event for event in events}

    def download(self, view, values, kind):
        events = self.events(view, values, "download", kind=kind)
        assert "download" in events, events
        return events["download"]["name"], base64.b64decode(events["download"]["content"])

    def json(self, view, values):
        return json.loads(self.download(view, values, ".json")[1])

    def error(self, view, values):
        """The field and the words of the refusal."""
        events = self.events(view, values)
        assert "result" not in events
        return events["error"]["field"], words(events["error"]["html"])

    def command(self, view, values):
        result = self.events(view, values)["result"]["html"]
        return html.unescape(re.search(r"<pre data-command>(.*?)</pre>", result, re.S)[1])


def words(markup):
    """The text of a piece of a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())
