"""The demo's history is enough for public figures."""

import requests


def test_the_demo_shows_figures(demo):
    lines = requests.get(f"{demo.url}/otc/statistics.csv", timeout=30).text.splitlines()
    assert len(lines[1:]) >= 10
