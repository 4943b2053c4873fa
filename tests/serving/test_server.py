"""The server as a plain HTTP client meets it, on loopback."""

import contextlib
import http.client
import json
import re
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest
import websocket
from browser.harness import WAIT_SECONDS, Server, write_notebook
from voila.configuration import VoilaConfiguration

from damrisk_nb.serving import server as server_module
from damrisk_nb.serving.addresses import Address
from damrisk_nb.serving.spare import preparations

KERNEL = "0-0-0-0-0"


@pytest.fixture
def serve(tmp_path):
    write_notebook(tmp_path / "index.ipynb", "print('The first page')")
    with contextlib.ExitStack() as servers:

        def start(*arguments, **options):
            server = Server("app", tmp_path, *arguments, **options)
            servers.callback(server.stop)
            return server

        yield start


def ask(server, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=WAIT_SECONDS)) as connection:
        connection.request(method, path, headers=headers)
        answer = connection.getresponse()
        answer.text = answer.read().decode(errors="replace")
        return answer


def open_page(server, notebook="index.ipynb"):
    """The page's text, and a connection to its kernel."""
    text = ask(server, f"/voila/render/{notebook}").text
    kernel = re.search(r'"kernelId": "([\w-]+)"', text)[1]
    address = f"ws://127.0.0.1:{server.port}/api/kernels/{kernel}/channels"
    return text, websocket.create_connection(address, timeout=WAIT_SECONDS, http_no_proxy=["127.0.0.1"])


def wait_until(condition):
    deadline = time.monotonic() + WAIT_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_no_route_answers_without_the_token_and_a_login_outlasts_a_restart(serve, tmp_path):
    (tmp_path / "photo.png").write_text("The spillway")
    paths = [
        *("", "voila/tree", "voila/tree/apps", "voila/render/index.ipynb", "voila/render/photo.png"),
        *("voila/files/photo.png", "voila/api/contents", "voila/api/contents/index.ipynb"),
        *(f"api/kernels/{KERNEL}", f"api/kernels/{KERNEL}/channels", f"voila/api/shutdown/{KERNEL}"),
        *(
            "voila/static/voila.js",
            "voila/templates/lab/static/index.css",
            "voila/labextensions/a",
            "voila/api/themes/a",
        ),
    ]
    paths = [f"/risk/{path}" for path in paths] + ["/risk"]
    voila = server_module._Server(
        config=server_module.configuration(home="", token="a", address=Address(base_url="/risk/"))
    )
    voila.voila_configuration = VoilaConfiguration(parent=voila)
    voila.static_paths, voila.template_paths, voila.connection_dir = [], [], str(tmp_path)
    voila.init_settings()
    untried = {route[0] for route in voila.init_handlers() if not any(re.fullmatch(route[0], path) for path in paths)}
    assert untried == {"/risk/login", "/risk/logout"}

    server = serve("--base-url", "risk", env={"DAMRISK_TOKEN": "sesame"})
    for path in paths:
        for method in ("GET", "HEAD", "POST", "DELETE"):
            answer = ask(server, f"{path}?token=wrong", method)
            to_login = answer.status == 302 and answer.headers["Location"].startswith("/risk/login")
            assert to_login or answer.status in (403, 405), (method, path, answer.status)
    assert server.kernels() == []
    assert "needs the whole link" in ask(server, "/risk/login").text

    answer = ask(server, "/risk/voila/files/photo.png?token=sesame")
    assert answer.text == "The spillway"
    cookie = "; ".join(value.split(";")[0] for value in answer.headers.get_all("Set-Cookie"))
    for token, status in [("sesame", 200), ("changed", 302)]:
        server.kill()
        server = serve("--base-url", "risk", "--port", server.port, env={"DAMRISK_TOKEN": token})
        assert ask(server, "/risk/voila/files/photo.png", Cookie=cookie).status == status


def test_without_a_token_files_go_only_to_this_machines_names_and_ctrl_c_ends_it_all(serve, tmp_path):
    (tmp_path / "photo.png").write_text("The spillway")
    server = serve(env={"DAMRISK_SPARE_KERNEL": 1})
    assert ask(server, "/voila/files/photo.png").status == 200
    assert ask(server, "/voila/files/photo.png", Host="dams.example").status == 403
    ask(server, "/voila/files/photo.png", **{"X-Forwarded-Proto": "https"})
    assert "--behind-proxy" in server.log
    if sys.platform != "win32":
        wait_until(server.kernels)
        kernels = server.kernels()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(WAIT_SECONDS) == 0 and "Traceback" not in server.log
        assert psutil.wait_procs(kernels, WAIT_SECONDS)[1] == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_thirty_pages_open_under_the_limit_on_files_that_macos_sets(serve):
    limited = ("sh", "-c", 'ulimit -S -n 256 && exec "$@"', "sh", sys.executable, "-m", "damrisk_nb")
    server = serve(program=limited)
    pages = [open_page(server) for _ in range(30)]
    assert all("The first page" in text for text, _ in pages)
    assert psutil.Process(server.process.pid).num_fds() > 256 and len(server.kernels()) == 30


def test_a_kernels_time_runs_from_its_disconnection_and_a_page_closed_while_loading_has_none(serve, tmp_path):
    server = serve(env={"DAMRISK_CULL_SECONDS": 3})
    _, connection = open_page(server)
    time.sleep(4)  # only read, for longer than the limit
    connection.shutdown()
    lost = time.monotonic()
    wait_until(lambda: not server.kernels())
    assert time.monotonic() - lost >= 3

    server.kill()
    server = serve(env={"DAMRISK_CULL_SECONDS": 6000})
    write_notebook(tmp_path / "slow.ipynb", "import time\ntime.sleep(1)")
    with socket.create_connection(("127.0.0.1", server.port)) as viewer:
        viewer.sendall(b"GET /voila/render/slow.ipynb HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
        wait_until(server.kernels)
    wait_until(lambda: not server.kernels())
    assert "Traceback" not in server.log


def test_a_page_gets_the_spare_kernel_with_its_own_folder_and_address(serve, tmp_path):
    (tmp_path / "apps").mkdir()
    (tmp_path / "apps/beside.py").write_text("NAME = 'beside'")
    report = "json.dumps([os.getpid(), os.getcwd(), os.environ['QUERY_STRING'], beside.NAME])"
    write_notebook(tmp_path / "apps/page.ipynb", f"import beside, json, os\nopen('seen', 'w').write({report})")
    write_notebook(tmp_path / "words.ipynb")
    server = serve(env={"DAMRISK_SPARE_KERNEL": 1})
    used = set()

    def new_spare():
        wait_until(lambda: set(server.kernels()) - used)
        [spare] = set(server.kernels()) - used
        return spare

    def visit(query):
        open_page(server, f"apps/page.ipynb?{query}")
        used.update(server.kernels())
        return json.loads((tmp_path / "apps/seen").read_text())

    spare = new_spare()
    open_page(server, "words.ipynb")  # a page without code leaves the spare for the page that it leads to
    assert visit("code=A'1") == [spare.pid, str(tmp_path / "apps"), "code=A'1", "beside"]

    spare = new_spare()
    spare.kill()
    process, *rest = visit("code=B")
    assert process != spare.pid and rest[1] == "code=B"


def test_every_step_that_prepares_the_spare_works():
    """Or pages would get cold kernels, and nothing would say why."""
    done = subprocess.run([sys.executable, "-c", "\n".join(preparations())], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
