"""axe-core, from the copy that a Python package carries."""

from importlib.resources import files

SOURCE = (files("axe_playwright_python") / "axe.min.js").read_text()
_SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(each => ["serious", "critical"].includes(each.impact))
    .map(each => `${each.id}: ${each.nodes[0].html}`)"""
# Removes the frame, and rows that differ from an earlier one only in their words.
_THIN_OUT = """document.querySelectorAll("header, .page > nav, footer").forEach(it => it.remove());
document.querySelectorAll("tbody, dl, ul, select, .months").forEach(list => {
    const shapes = new Set();
    for (const row of [...list.children]) {
        const shape = [row, ...row.querySelectorAll("*")].map(
            each => [each.tagName, each.getAttribute("class"), !each.textContent.trim()]).join();
        shapes.has(shape) ? row.remove() : shapes.add(shape);
    }
})"""


def serious_problems(page, thin_out=False):
    """Thinning out spoils the page for further use, but halves the time."""
    if thin_out:
        page.evaluate(_THIN_OUT)
    if not page.evaluate("'axe' in window"):
        page.evaluate(SOURCE)
    return page.evaluate(_SERIOUS)
