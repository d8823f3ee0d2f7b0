"""Makes PDF copies with Typst.

A template gets its values as data, so a user's text is never read as markup.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import typst
from django.conf import settings

from portal.wiring.registry import registry


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False)


def find(name: str) -> Path | None:
    """Returns the path of a file under `print/`, looking in the operator's folder first."""
    paths = (Path(folder, "print", name) for folder in settings.TEMPLATE_FOLDERS)
    return next((path for path in paths if path.is_file()), None)


def to_pdf(template: str, values: Mapping[str, Any]) -> bytes:
    source = find(template)
    data = json.dumps({"operator": registry.operator_name(), "sandbox": settings.SANDBOX, **values})
    pdf = typst.Compiler(str(source), font_paths=_fonts(), sys_inputs={"data": data}).compile()
    assert isinstance(pdf, bytes)
    return pdf
