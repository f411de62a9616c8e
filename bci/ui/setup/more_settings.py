"""Every setting that has no field on a page, so that none needs a file."""

import json
from collections import defaultdict
from collections.abc import Callable
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PyQt5.QtWidgets import QCheckBox, QLineEdit, QListWidget, QScrollArea, QStackedWidget, QWidget

from bci.errors import InputError
from bci.planning.values import FILLED_BY_BCI, Values, all_values, settings_from
from bci.settings import Settings
from bci.settings.overrides import as_overrides
from bci.settings.tables import parse_override, setting_fields
from bci.ui.dialogs import Sheet
from bci.ui.field_names import (
    MORE_SETTINGS,
    ON_CAP_PAGE,
    ON_SETUP_PAGE,
    field_title,
    group_title,
    in_screen_words,
    keys_named_in,
)
from bci.ui.setup.fields import mark_wrong
from bci.ui.widgets import STRETCH, Choice, Label, column, holding, row

Field = QCheckBox | Choice | QLineEdit


class MoreSettings(Sheet):
    """`use` gets `values` with the changes."""

    def __init__(self, parent: QWidget, values: Values, use: Callable[[Values], None]) -> None:
        super().__init__(parent, MORE_SETTINGS, "Use these settings", lambda: use(self._checked()))
        self._values = values
        now = {**all_values(settings_from(values)), "seed": values.get("seed", "")}
        self.fields: dict[str, Field] = {}
        groups = defaultdict(list)
        for key, info in setting_fields(Settings):
            if key not in (*ON_SETUP_PAGE, *ON_CAP_PAGE, *FILLED_BY_BCI):
                self.fields[key] = _field_for(info, now.get(key, ""))
                groups[group_title(key)].append(_described(key, info, self.fields[key]))
        self._shown = {key: _content(field) for key, field in self.fields.items()}
        self._titles = list(groups)
        self._groups, self._pages = QListWidget(), QStackedWidget()
        self._groups.ensurePolished()  # or its rows would be laid out without their padding
        self._groups.addItems(groups)
        self._groups.setFixedWidth(150)
        for rows in groups.values():
            area = QScrollArea()
            area.setWidgetResizable(True)
            area.setWidget(holding(column(*rows, STRETCH)))
            self._pages.addWidget(area)
        self._groups.currentRowChanged.connect(self._pages.setCurrentIndex)
        self._groups.setCurrentRow(0)
        both = row(self._groups, self._pages)
        both.setSpacing(20)
        self.body.addLayout(both)
        self.resize(960, 620)

    def go_to(self, key: str) -> None:
        for name, field in self.fields.items():
            mark_wrong(field, name == key)
        self._groups.setCurrentRow(self._titles.index(group_title(key)))
        if isinstance(area := self._pages.currentWidget(), QScrollArea):
            area.ensureWidgetVisible(self.fields[key])
        self.fields[key].setFocus()

    def _checked(self) -> Values:
        values = dict(self._values)
        for key, field in self.fields.items():
            if (text := _content(field)) != self._shown[key]:
                values.pop(key, None)
                if text:
                    values[key] = _parsed(key, text)
        try:
            settings_from(values)
        except InputError as error:
            for key in [key for key in keys_named_in(str(error)) if key in self.fields][:1]:
                self.go_to(key)
            raise
        return values


def _field_for(info: FieldInfo, value: Any) -> Field:
    if isinstance(value, bool):
        box = QCheckBox()
        box.setChecked(value)
        return box
    if get_origin(info.annotation) is Literal:
        choice = Choice(map(str, get_args(info.annotation)))
        choice.setCurrentText(str(value))
        return choice
    if isinstance(value, list) and info.metadata:  # these take their items with commas between
        value = ", ".join(map(str, value))
    elif isinstance(value, list | dict):
        value = as_overrides({"": value})[0].removeprefix("=") if value else ""
    edit = QLineEdit(f"{value:.15g}" if isinstance(value, float) else str(value))
    edit.setCursorPosition(0)
    return edit


def _content(field: Field) -> str:
    """As `--set` would take it."""
    if isinstance(field, QCheckBox):
        return json.dumps(field.isChecked())
    return field.currentText() if isinstance(field, Choice) else field.text().strip()


def _parsed(key: str, text: str) -> Any:
    value: Any = parse_override(f"{key}={text}", Settings)
    for part in key.split("."):
        value = value[part]
    return value if isinstance(value, str | int | float | list | dict) else text


def _described(key: str, info: FieldInfo, field: Field) -> QWidget:
    title = Label(field_title(key))
    title.setFixedWidth(150)
    field.setFixedWidth(180)
    about = Label(in_screen_words(info.description or "").replace("`", ""), "small", wrap=True)
    layout = row(title, field, about)
    layout.setSpacing(14)
    layout.setStretch(2, 1)
    return holding(layout)
