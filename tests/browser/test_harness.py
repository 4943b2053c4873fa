import sys
from urllib.request import urlopen

from browser.harness import Server

LATE_LISTENER = """
import http.server, time
server = http.server.HTTPServer(("127.0.0.1", 0), http.server.SimpleHTTPRequestHandler, bind_and_activate=False)
server.server_bind()
print(f"http://127.0.0.1:{server.server_port}/", flush=True)
time.sleep(0.5)
server.server_activate()
server.serve_forever()
"""


def test_a_server_that_prints_its_link_before_it_listens_is_waited_for():
    server = Server(program=(sys.executable, "-c", LATE_LISTENER))
    try:
        with urlopen(server.url()) as page:
            assert page.status == 200
    finally:
        server.stop()
