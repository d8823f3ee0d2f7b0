"""Pages over a million records and ledger entries, against the same pages over 10,000."""

import time
from statistics import median

from benchmarks import clearing, volume
from tests.support import otc

SIZES, REPEATS = (10_000, 1_000_000), 15
REGISTER = f"A001{otc.party('buyer').code}"
SEARCHES = ("П-4242/26", "Покупатель 042", "770004255", "бензин", "нет такого")
# The rows of the smaller sandbox are the oldest of the larger one, so `after` is its deepest page.
PAGES = [
    *(
        (role, path)
        for role in ("seller", "agent", "staff")
        for path in (
            "/",
            "/otc/positions/",
            "/otc/positions/?after=500",
            "/otc/positions/500/",
            "/documents/",
            "/documents/?after=500",
            "/inbox/",
            "/inbox/?after=500",
            *(f"/otc/positions/?q={text}" for text in SEARCHES),
            *(f"/search/?q={text}" for text in SEARCHES),
        )
    ),
    *(("buyer2", path) for path in ("/", "/otc/positions/", "/documents/", "/inbox/")),
    *(
        ("seller", f"/otc/positions/?{filter}")
        for filter in ("product=5", "state=revoked", "mark=late", "mark=no-transport")
    ),
    ("seller", "/otc/positions/?since=01.01.2026&until=31.01.2026"),
    ("seller", "/otc/positions/?until=02.03.2026"),
    ("seller", "/documents/?status=refused"),
    ("seller", "/documents/?kind=OTCContractRevokeReport"),
    ("seller", "/documents/?until=02.03.2026"),
    ("seller", "/documents/?q=ИСХ-4242"),
    ("seller", "/documents/5000/"),
    ("seller", "/inbox/5000/"),
    ("seller", "/inbox/?kind=TR_BIDS"),
    ("seller", "/inbox/?until=02.03.2026"),
    ("seller", "/new/OTCContractReport/"),
    ("seller", "/otc/statistics/"),
    ("seller", "/api/v1/reports/"),
    ("seller", "/api/v1/otc/positions/500/"),
    ("buyer", "/"),
    ("buyer", "/clearing/registers/"),
    ("buyer", f"/clearing/registers/{REGISTER}/"),
    ("buyer", f"/clearing/registers/{REGISTER}/?after=500"),
    ("buyer", "/api/v1/clearing/registers/"),
    ("staff", "/staff/clearing/"),
    ("staff", "/staff/queue/"),
]


def _seconds(browser, url):
    started = time.perf_counter()
    reply = browser.get(url, allow_redirects=False)
    assert reply.status_code == 200, (url, reply.status_code)
    return time.perf_counter() - started


def compare(portals):
    """The two portals take turns, so that the machine's drift falls on both alike."""
    browsers = {role: [each.browser(role) for each in portals] for role in dict(PAGES)}
    ratios = []
    for role, path in PAGES:
        pairs = list(zip(browsers[role], (each.url + path for each in portals), strict=True))
        times = [[_seconds(*each) for each in pairs] for _ in range(REPEATS)]
        small, large = map(median, zip(*times, strict=True))
        ratios.append(large / small)
        print(
            f"  {large / small:5.2f} {small * 1000:5.0f} {large * 1000:5.0f} ms  {role:<7}{path}",
            flush=True,
        )
    print(f"  {len(ratios)} pages: median {median(ratios):.2f}, worst {max(ratios):.2f}")


def run():
    print("\nPages at 1,000,000 against 10,000", flush=True)
    with clearing.sandbox() as small, clearing.sandbox() as large:
        for portal, size in zip((small, large), SIZES, strict=True):
            volume.fill(portal, size)
        compare((small, large))
