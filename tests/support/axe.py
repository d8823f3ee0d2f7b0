"""axe-core, from the copy that a Python package carries."""

from importlib.resources import files

SOURCE = (files("axe_playwright_python") / "axe.min.js").read_text()
_SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(each => ["serious", "critical"].includes(each.impact))
    .map(each => `${each.id}: ${each.nodes[0].html}`)"""


def serious_problems(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(SOURCE)
    return page.evaluate(_SERIOUS)
