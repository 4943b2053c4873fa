"""Pages where users really serve them: behind HTTPS, and over a network that drops things."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import time

import pytest
from browser.harness import WAIT_SECONDS, expect, write_notebook

NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
  access_log off; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  server {{
    listen 127.0.0.1:{port} ssl; ssl_certificate certificate.pem; ssl_certificate_key key.pem;
    location /risk/ {{
      proxy_pass http://127.0.0.1:{inner};
      proxy_http_version 1.1;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection $http_connection;
      proxy_set_header X-Forwarded-Host $http_host;
      proxy_set_header X-Forwarded-Proto $scheme;
      proxy_buffering off;
    }}
  }}
}}
"""


@contextlib.contextmanager
def nginx(folder, inner):
    """An HTTPS proxy on loopback, set up as docs/publishing.md says. Gives its origin."""
    program = shutil.which("nginx", path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    if not program or not shutil.which("openssl"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs nginx and openssl.")
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out certificate.pem"
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "nginx.conf").write_text(NGINX.format(port=port, inner=inner))
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as proxy:
        try:
            deadline = time.monotonic() + WAIT_SECONDS
            while not (folder / "nginx.pid").exists():
                assert proxy.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
            yield f"https://127.0.0.1:{port}"
        finally:
            proxy.terminate()


def test_behind_https_a_page_works_and_its_invitation_names_the_outside_address(new_page, start_server, tmp_path):
    write_notebook(
        tmp_path / "index.ipynb",
        "from damrisk_nb.widgets.base import *\nfrom damrisk_nb.widgets.elicitation.team import join_link\n"
        "Button('Invite', lambda: say(join_link('ABC')))",
    )
    environment = {"DAMRISK_TOKEN": "sesame", "DAMRISK_SPARE_KERNEL": 1}
    server = start_server("app", tmp_path, "--behind-proxy", "--base-url", "/risk/", env=environment)
    with nginx(tmp_path, server.port) as origin:
        page = new_page(ignore_https_errors=True)
        page.goto(f"{origin}/risk/")
        page.get_by_label("token").fill("sesame")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Invite").click()
        link = f"{origin}/risk/voila/render/participant.ipynb?token=sesame&code=ABC"
        expect(page.get_by_text(link)).to_be_visible()
        assert [cookie["secure"] for cookie in page.context.cookies() if "username" in cookie["name"]] == [True]


def test_a_page_that_fails_to_draw_tries_again_and_then_says_so(chromium, start_server, tmp_path):
    write_notebook(tmp_path / "index.ipynb", "import ipywidgets\nipywidgets.Button(description='Drawn')")
    server = start_server("app", tmp_path)
    with chromium.new_context() as context:  # not `new_page`, which allows no script to fail
        context.set_default_timeout(WAIT_SECONDS * 1000)
        page, to_drop = context.new_page(), [1, 2, 3, 4]
        page.route(
            re.compile(r"/api/kernels/[\w-]+(\?|$)"),
            lambda r: r.abort() if to_drop and to_drop.pop() else r.continue_(),
        )
        page.goto(server.link)
        expect(page.get_by_role("alert")).to_contain_text("could not be drawn", timeout=WAIT_SECONDS * 1000)
        assert to_drop == [1]
        page.get_by_role("button", name="Reload the page").click()
        page.get_by_role("button", name="Drawn").wait_for()
        expect(page.get_by_role("alert")).to_be_hidden()

        page.wait_for_function("sessionStorage.length === 0")
        for kernel in server.kernels():
            kernel.kill()
        expect(page.get_by_role("alert")).to_contain_text("calculations have stopped")
