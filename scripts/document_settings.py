"""Rewrites the tables in docs/settings.md from the settings' own descriptions."""

import json
from itertools import groupby
from pathlib import Path

from bci.settings import Settings
from bci.settings.tables import setting_fields

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
MARK = "<!-- scripts/document_settings.py writes what follows. -->"


def tables() -> str:
    lines = []
    fields = sorted(setting_fields(Settings), key=lambda each: "." in each[0])
    for section, members in groupby(fields, key=lambda each: each[0].rpartition(".")[0]):
        lines += ["", f"## {section or 'Top level'}", "", "| Setting | Default | Meaning |"]
        lines.append("|---|---|---|")
        for key, field in members:
            default = json.dumps(field.get_default(call_default_factory=True))
            lines.append(f"| `{key}` | `{default}` | {field.description} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    return f"{PAGE.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n{tables()}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
