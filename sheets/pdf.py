"""PDFs, from Typst templates."""

import json
from pathlib import Path
from typing import Any

import typst


def typeset(template: Path, content: dict[str, Any]) -> bytes:
    """Text reaches the template as data, so no name can be read as markup."""
    inputs = {"content": json.dumps(content)}
    pdf = typst.compile(str(template), sys_inputs=inputs, ignore_system_fonts=True)
    assert isinstance(pdf, bytes)
    return pdf
