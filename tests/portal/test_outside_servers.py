"""Redis over TLS, a portal whose address changes behind nginx, and the logs' size."""

import socket
import struct
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
import requests
from kombu import Connection
from kombu.exceptions import OperationalError
from redis import RedisError

from portal import broker
from portal.embedded import logs
from tests.support import proxy, servers
from tests.support.programs import free_port
from tests.support.running import eventually

pytestmark = pytest.mark.slow


def reached_by(url):
    """Whether the rate limits, and whether Celery, would talk to that server."""
    answers = [False, False]
    with suppress(RedisError):
        answers[0] = broker.client(url).ping()
    with suppress(OperationalError), Connection(broker.celery_url(url)) as connection:
        answers[1] = connection.ensure_connection(max_retries=0).connected
    return answers


def test_rediss_verifies_the_certificate_and_its_name():
    with ExitStack() as stack:
        port, certificate = servers.redis_with_tls(stack)
        trusting = f"ssl_ca_certs={certificate}"
        assert reached_by(f"rediss://localhost:{port}/0") == [False, False]
        assert reached_by(f"rediss://127.0.0.1:{port}/0?{trusting}") == [False, False]
        for spelling in ("", "&ssl_cert_reqs=CERT_REQUIRED"):
            url = f"rediss://localhost:{port}/0?{trusting}{spelling}"
            assert eventually(lambda url=url: reached_by(url) == [True, True], 10)


@pytest.mark.parametrize("url", ["redis+socket:///run/r?virtual_host=2", "unix:///run/r?db=2"])
def test_either_spelling_of_a_socket_serves_both(url):
    assert broker.celery_url(url) == "redis+socket:///run/r?virtual_host=2"
    options = broker.client(url).connection_pool.connection_kwargs
    assert (options["path"], options["db"]) == ("/run/r", 2)


class Whoami(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(f"{self.server.server_address[0]} {self.path}".encode())


def answer_lookups(server, addresses):
    with suppress(OSError):
        while True:
            query, caller = server.recvfrom(512)
            wants_ipv4 = query[-4:-2] == b"\0\1"
            record = b"\xc0\x0c\0\1\0\1\0\0\0\1\0\4" + socket.inet_aton(addresses[-1])
            head = query[:2] + struct.pack("!5H", 0x8180, 1, wants_ipv4, 0, 0)
            server.sendto(head + query[12:] + record * wants_ipv4, caller)


@pytest.mark.filterwarnings("ignore:Unverified HTTPS request")
def test_nginx_follows_the_portal_to_its_new_address(tmp_path):
    port, addresses = free_port(), ["127.0.0.2"]
    with ExitStack() as stack:
        names = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        names.bind(("127.0.0.1", 0))
        Thread(target=answer_lookups, args=[names, addresses], daemon=True).start()
        for address in ("127.0.0.2", "127.0.0.3"):
            web = stack.enter_context(HTTPServer((address, port), Whoami))
            Thread(target=web.serve_forever, args=[0.05]).start()
            stack.callback(web.shutdown)
        resolver = ("--resolver", f"127.0.0.1:{names.getsockname()[1]}")
        front = stack.enter_context(
            proxy.nginx(tmp_path, port, *resolver, host="web", CABINET_PROXY_SECRET="s")
        )

        def served():
            return requests.get(f"https://localhost:{front}/a%2Fb?c", verify=False, timeout=10).text

        assert served() == "127.0.0.2 /a%2Fb?c"
        addresses.append("127.0.0.3")
        eventually(lambda: served().startswith("127.0.0.3"), 15)


def test_a_log_is_rotated_under_its_writer(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "LARGEST_BYTES", 3)
    with (log := tmp_path / "server.log").open("ab", buffering=0) as writer:
        for number in range(8):
            writer.write(b"line %d" % number)
            logs.rotate(log)
        writer.write(b"new")
        logs.rotate(log)
    kept = [each.read_text() for each in sorted(tmp_path.iterdir())]
    assert kept == ["new", "line 7", "line 6", "line 5", "line 4", "line 3"]
