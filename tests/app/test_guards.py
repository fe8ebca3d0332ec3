"""Only the owner gets in, and a request reaches only its own uploads."""

import json
import os
import re
import shlex
import signal
import socket
import stat
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

from app_server import COMMAND, Server, words
from polystrain.app.desks import MAX_UPLOAD_BYTES

STEEL = {"material": "ferrite", "hkl": "211", "wavelength": "Cr", "state": "plane"}
LONG = {"material": "steel-316", "slip": "fcc:90", "stage": "e11=4%", "grains": "100000"}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="It looks at processes in /proc.")


def soon(condition):
    end = time.monotonic() + 60
    while not (met := condition()) and time.monotonic() < end:
        time.sleep(0.05)
    return met


def workers(server):
    children = Path(f"/proc/{server.process.pid}/task").glob("*/children")
    found = []
    for pid in (int(word) for path in children for word in read(path).split()):
        found += [pid] if "spawn_main" in read(Path(f"/proc/{pid}/cmdline")) else []
    return found


def read(path):
    try:
        return path.read_text()
    except OSError:  # the thread or the process has just ended
        return ""


def start_long_job(server, connection):
    """The answer to a job of minutes, once that tells of progress; and the process that does it."""
    desk = server.desk("hardening")
    order = json.dumps({"view": "compare", "values": LONG, "wish": "result"})
    path = f"{server.path}desks/{desk.key}/hardening/jobs"
    connection.request("POST", path, order, {"Content-Type": "application/json"})
    answer = connection.getresponse()
    assert any(b'"progress"' in line for line in answer)
    (pid,) = (p for p in workers(server) if Path(f"/proc/{p}/cwd").resolve().name == desk.key)
    return answer, pid


@on_linux
def test_it_listens_on_loopback_alone(server):
    tables = [read(Path(f"/proc/net/{name}")) for name in ("tcp", "tcp6")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f"{server.port:04X}")]
    assert listening == [f"0100007F:{server.port:04X}"]


@pytest.mark.parametrize("method", ["GET", "POST", "PUT", "OPTIONS"])
def test_without_the_token_all_is_refused(server, method):
    token, desk = server.path.strip("/"), server.desk("stress").key
    assert len(token) >= 32
    wrong = ["", token[:-1], token + "x", token.swapcase(), "%C3%A9", "static", f"x/{token}"]
    for first in wrong:
        for rest in ("", "static/app.js", "desks", f"desks/{desk}/stress/jobs"):
            answer = server.ask(method, f"/{first}/{rest}".replace("//", "/"))
            assert answer.status == 403
            assert token not in answer.text + str(answer.headers)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "example.test:{port}"},
        {"Host": "localhost.example.test:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "https://127.0.0.1:{port}"},
        {"Origin": "null"},
        {"Host": "example.test:{port}", "Origin": "http://example.test:{port}"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, headers):
    headers = {name: value.format(port=server.port) for name, value in headers.items()}
    assert server.ask("GET", "", headers=headers).status == 403
    assert server.ask("POST", "desks", {}, headers).status == 403


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_the_owner_gets_a_page_that_may_load_nothing_from_elsewhere(server, name):
    host = f"{name}:{server.port}"
    answer = server.ask("GET", "", headers={"Host": host, "Origin": f"http://{host}"})
    assert answer.status == 200
    assert "default-src 'none'; script-src 'self'" in answer.headers["Content-Security-Policy"]
    assert not re.search(r"""(src|href)=["']?(\w+:)?//""", answer.text)
    assert "Set-Cookie" not in answer.headers


@pytest.mark.skipif(os.name != "posix", reason="Its browser is a shell script.")
def test_the_browser_is_given_an_address_that_works_once_and_hides_the_token(tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > {shlex.quote(str(opened))}\n')
    browser.chmod(0o700)
    with Server(tmp_path, ["--port", "0"], BROWSER=str(browser)) as server:
        assert soon(lambda: read(opened))
        assert server.path.strip("/") not in read(opened)
        ticket = "/" + read(opened).strip().rpartition("/")[2]
        assert server.ask("GET", ticket).headers["Location"] == server.path
        assert server.ask("GET", ticket).status == 403


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        words = [*COMMAND, "app", "--no-browser", "--port", str(port)]
        done = subprocess.run(words, capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"Error: Port {port} cannot be used")


@pytest.mark.parametrize("path", ["../routes.py", "%2e%2e/routes.py", "..%2froutes.py"])
def test_only_static_files_are_served(server, path):
    assert server.ask("GET", f"static/{path}").status == 404


@pytest.mark.parametrize("field", ["material", "texture", "material_2", "texture_2"])
def test_a_field_cannot_name_a_path(server, examples, field):
    there = examples / ("OUTCAR" if "material" in field else "titanium.ctf")
    desk, values = server.desk("material"), {"material": "alpha-Ti"}
    values |= {"material_2": "alpha-Ti", "fraction_2": "0.5"} if "_2" in field else {}
    paths = [there, examples / "absent.ctf", f"{'../' * 20}{there}", f"cube,{there}", "../*/*"]
    paths = paths if "texture" in field else [path for path in paths if "," not in str(path)]
    paths += [f"{examples}/*,\n,"]
    for path in paths:
        at, message = desk.error("moduli", values | {field: str(path)})
        assert at == field
        assert "only uploaded files are read" in message


def test_what_is_typed_for_a_field_of_files_is_not_looked_at(server, examples):
    typed = {"file": str(examples / "ground-steel.csv"), "d0_file": str(examples / "comb.csv")}
    desk = server.desk("stress")
    assert "Measurements" in desk.events("stress", STEEL | typed)["lacking"]["html"]
    desk.put("file", {"a.csv": examples / "ground-steel.csv"})
    assert str(examples) not in desk.command("stress", STEEL | typed)


@pytest.mark.parametrize(
    "entry",
    [
        "file = '{}/OUTCAR'",
        "file = '../../../../../../../../../..{}/OUTCAR'",
        "material = 'alpha-Ti'\ntexture = '{}/titanium.ctf'",
        "material = 'ferrite'\ntexture = ['{}/poles.uxd']",
        "material = 'ferrite'\ntexture = {{ file = '{}' }}",
        "material = 'ferrite'\ncif = '{}/absent.cif'",
        "material = 'ferrite'\ntexture = {{ file = 'poles.uxd', defocusing = '{}/poles.uxd' }}",
    ],
)
def test_a_sample_file_cannot_refer_to_a_file_of_the_server(server, examples, entry):
    desk, text = server.desk("material"), f"format = 1\n[[phase]]\n{entry.format(examples)}\n"
    desk.put("material", {"sample.toml": text, "poles.uxd": examples / "poles.uxd"})
    at, message = desk.error("moduli", {})
    assert at == "material"
    assert "only uploaded files are read" in message


def test_a_sample_file_finds_the_files_that_came_with_it_and_no_other_tabs(server, examples):
    one, other = server.desk("material"), server.desk("material")
    sample = "format = 1\n[[phase]]\nfile = '{}'\n"
    one.put("material", {"s.toml": sample.format("in/OUTCAR"), "in/OUTCAR": examples / "OUTCAR"})
    assert one.command("moduli", {}) == "polystrain moduli s.toml"
    other.put("material", {"s.toml": sample.format(f"../{one.key}/in/OUTCAR")})
    assert "only uploaded files are read" in other.error("moduli", {})[1]


def test_a_list_of_scans_cannot_refer_to_a_file_of_the_server(server, examples):
    desk = server.desk("stress")
    desk.put("file", {"list.csv": f"file,depth (mm)\n{examples / 'ground.xrdml'},0\n"})
    assert desk.error("stress", STEEL)[0]
    desk.put(
        "file",
        {
            "list.csv": f"file,depth (mm)\n{examples / 'ground.xrdml'},0\n",
            "ground.xrdml": examples / "ground.xrdml",
        },
    )
    assert desk.json("stress", STEEL)["stress"][0]["rows_used"] == 27


@pytest.mark.parametrize(
    "name", ["../up.csv", "/up.csv", "a/../../up.csv", "..\\up.csv", "a\nb", ""]
)
def test_the_name_of_an_upload_cannot_lead_elsewhere_and_nothing_is_lost(server, examples, name):
    desk = server.desk("stress")
    desk.put("file", {"good.csv": examples / "ground-steel.csv"})
    answer = desk.put("file", {"fine.csv": "1", name: "1"})
    assert answer.status == 400
    assert "cannot be the name of a file" in answer.json["error"]
    assert not {"up.csv", "fine.csv"} & {*server.stored()}
    assert desk.command("stress", STEEL).startswith("polystrain stress good.csv ")


def test_an_upload_is_never_run_as_code(server, examples):
    desk, code = server.desk("material"), "raise SystemExit"
    files = {f"{name}.py": code for name in ("openpyxl", "pandas", "yaml", "h5py", "spglib")}
    desk.put("material", {"s.toml": "format = 1\n[[phase]]\nmaterial = 'Cu'\n", **files})
    assert desk.download("moduli", {}, ".xlsx")[1].startswith(b"PK")


def test_an_upload_past_the_stated_limit_is_refused_unread(server):
    assert f"{MAX_UPLOAD_BYTES // 10**6} MB" in server.ask("GET", "").text
    with closing(server.connect()) as connection:
        connection.putrequest(
            "PUT", f"{server.path}desks/{server.desk('stress').key}/stress/files/file"
        )
        connection.putheader("Content-Length", MAX_UPLOAD_BYTES + 1)
        connection.endheaders()
        assert connection.getresponse().status == 413


@on_linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_uploads_are_private_and_go_with_the_server_even_amid_a_job(tmp_path, examples, name):
    with Server(tmp_path) as server, closing(server.connect()) as connection:
        server.desk("stress").put("file", {"mine.csv": examples / "ground-steel.csv"})
        (folder,) = server.temporary.iterdir()
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert server.stored() == ["mine.csv"]
        answer, pid = start_long_job(server, connection)
        server.process.send_signal(getattr(signal, name))
        assert server.process.wait(30) == (-9 if name == "SIGKILL" else 0)
        assert soon(lambda: not any(server.temporary.iterdir()))
        assert soon(lambda: "spawn_main" not in read(Path(f"/proc/{pid}/cmdline")))
        answer.close()
    assert "Traceback" not in server.log.read_text()


@on_linux
def test_a_job_that_dies_leaves_the_server_standing(server):
    with closing(server.connect()) as connection:
        answer, pid = start_long_job(server, connection)
        os.kill(pid, signal.SIGKILL)
        assert b"ended without a result" in answer.read()
    assert server.desk("material").json("moduli", {"material": "E=210,nu=0.3"})["warnings"] == []


@on_linux
def test_a_job_ends_when_its_page_stops_listening(server):
    with closing(server.connect()) as connection:
        answer, pid = start_long_job(server, connection)
        assert "result" in server.desk("material").events("moduli", {"material": "Cu"})
        answer.close()
    assert soon(lambda: pid not in workers(server))


@pytest.mark.parametrize(
    "order",
    [
        {"values": []},
        {"values": {"material": 1}, "view": "moduli"},
        {"view": "other"},
        {"view": "moduli", "index": "0"},
    ],
)
def test_a_malformed_order_is_refused(server, order):
    desk = server.desk("material")
    assert server.ask("POST", f"desks/{desk.key}/material/jobs", order).status in (400, 404)


def test_a_download_cannot_name_a_path(server):
    desk = server.desk("material")
    for kind in ("/../../out.csv", ".csv/../x.csv", ".exe", ""):
        assert "error" in desk.events("moduli", {"material": "Cu"}, "download", kind=kind)


def test_two_tabs_mix_neither_files_nor_warnings(server, examples):
    clean = (examples / "ground-steel.csv").read_text()
    texts = [clean.replace("156.421", "156.425"), clean.replace("156.421", "")]
    desks = [server.desk("stress") for _ in texts]
    for desk, text in zip(desks, texts, strict=True):
        desk.put("file", {"scan.csv": text})

    def result(turn):
        return desks[turn % 2].json("stress", STEEL | {"error_floor": f"{turn}e-7"})

    with ThreadPoolExecutor(2) as threads:
        results = list(threads.map(result, range(8)))
    assert [each["stress"][0]["rows_used"] for each in results] == [33, 32] * 4
    assert ["Skipped 1" in str(each["warnings"]) for each in results] == [False, True] * 4


def test_a_duplicated_tab_starts_with_the_files_and_then_goes_its_own_way(server, examples):
    one = server.desk("stress")
    one.put("file", {"scan.csv": examples / "ground-steel.csv"})
    other, before = server.desk("stress", earlier=one.key), one.json("stress", STEEL)
    one.put("file", {"scan.csv": examples / "sheet-scan.csv"})
    assert other.json("stress", STEEL) == before != one.json("stress", STEEL)


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such names, and another shell.")
@pytest.mark.parametrize(
    "name",
    ["<img src=x onerror=alert(1)>.csv", "-o x.csv", "a'b\" $(touch hit) `id`;&.csv", "=1+1.csv"],
)
def test_names_and_cells_stay_text(server, examples, tmp_path, name):
    cells = ["<b>one</b>", "=HYPERLINK(A1) --state plane"]
    _, header, *rows = (examples / "ground-steel.csv").read_text().splitlines()
    text = "\n".join([f"point,{header}", *(f"{cell},{row}" for cell in cells for row in rows)])
    desk = server.desk("stress")
    desk.put("file", {name: text})
    shown = "".join(event.get("html", "") for event in desk.events("stress", STEEL).values())
    for markup in (shown, desk.download("stress", STEEL, ".html")[1].decode()):
        assert "<img src=x" not in markup
        assert "<b>one" not in markup
        assert all(each in words(markup) for each in (name, *cells))

    saved_as, content = desk.download("stress", STEEL, ".xlsx")
    assert re.fullmatch(r"\w[\w -]*\.xlsx", saved_as)
    book = openpyxl.load_workbook(BytesIO(content))
    found = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert cells[1] in [cell.value for cell in found]
    assert "f" not in {cell.data_type for cell in found}

    zipfile.ZipFile(BytesIO(desk.download("stress", STEEL, ".zip")[1])).extractall(tmp_path)
    line = desk.command("stress", STEEL).replace("polystrain", shlex.join(COMMAND), 1)
    done = subprocess.run(
        f"{line} --json", shell=True, cwd=tmp_path, capture_output=True, check=True
    )
    assert json.loads(done.stdout) == desk.json("stress", STEEL)
    assert [path.name for path in tmp_path.iterdir()] == [name]
