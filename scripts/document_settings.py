"""Rewrites the tables in docs/settings.md from the settings' own descriptions."""

import json
from collections import defaultdict
from itertools import groupby
from pathlib import Path

from bci.settings import Settings
from bci.settings.tables import setting_fields
from bci.studies.settings import MODELS

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
MARK = "<!-- scripts/document_settings.py writes what follows. -->"
_STUDIES = "For `bci analyze --set`. The published values are in `config/studies/`."


def tables() -> str:
    lines = []
    fields = sorted(setting_fields(Settings), key=lambda each: "." in each[0])
    for section, members in groupby(fields, key=lambda each: each[0].rpartition(".")[0]):
        lines += ["", f"## {section or 'Top level'}", "", "| Setting | Default | Meaning |"]
        lines.append("|---|---|---|")
        for key, field in members:
            default = json.dumps(field.get_default(call_default_factory=True))
            lines.append(f"| `{key}` | `{default}` | {field.description} |")
    lines += ["", "## The offline studies", "", _STUDIES, "", "| Setting | Studies | Meaning |"]
    lines.append("|---|---|---|")
    studies = defaultdict(list)
    for study, model in MODELS.items():
        for key, field in setting_fields(model):
            studies[key, field.description].append(study)
    for (key, meaning), names in studies.items():
        where = "all" if len(names) == len(MODELS) else ", ".join(names)
        lines.append(f"| `{key}` | {where} | {meaning} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    return f"{PAGE.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n{tables()}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
