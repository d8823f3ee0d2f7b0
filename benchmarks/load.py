"""A bounded load on a loopback port."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

CONNECTIONS = 8


def rate(port, path, media_type, bodies, is_good):
    """Requests a second, over kept-alive connections. Every reply must be good."""

    def send(share):
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            for body in share:
                connection.request("POST", path, body, {"Content-Type": media_type})
                response = connection.getresponse()
                content = response.read()
                assert is_good(response.status, content), (response.status, content[:500])

    started = time.perf_counter()
    with ThreadPoolExecutor(CONNECTIONS) as pool:
        list(pool.map(send, (bodies[start::CONNECTIONS] for start in range(CONNECTIONS))))
    return len(bodies) / (time.perf_counter() - started)
