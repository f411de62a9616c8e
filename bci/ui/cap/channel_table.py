"""The table in which each channel gets its name, type and unit, or is marked."""

import re

from PyQt5.QtCore import QAbstractItemModel, QModelIndex, QSignalBlocker, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QColor, QKeyEvent, QKeySequence
from PyQt5.QtWidgets import (
    QApplication,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from bci.channels import unpadded
from bci.planning.montage import ChannelRow, Montage
from bci.ui import theme
from bci.ui.field_names import field_title
from bci.ui.widgets import Choice

SENT, NAME, TYPE, UNIT, REFERENCE, BAD = range(6)
COLUMN_KEYS = {
    NAME: "channels.names",
    TYPE: "channels.eeg",
    UNIT: "channels.units",
    REFERENCE: "channels.reference",
    BAD: "decoder.exclude",
}
_CHOICES = {
    TYPE: {"eeg": "EEG", "eog": "EOG", "emg": "EMG", "misc": "Other"},
    UNIT: {"uV": "µV", "nV": "nV", "mV": "mV", "V": "V"},
}
_TIPS = {
    NAME: "Its 10-20 site. A list that you paste fills the column from the chosen row down.",
    TYPE: "Only EEG is decoded. Every channel is recorded.",
    UNIT: "What its values really are, if the trace is 1,000 times too small or too large.",
    REFERENCE: "The mean of the ticked channels is taken off the EEG before it is decoded.",
    BAD: "Kept out of the fit, and still recorded.",
}
_WIDTHS = {TYPE: 64, UNIT: 52, REFERENCE: 72, BAD: 38}
_VALUE = Qt.ItemDataRole.UserRole


class ChannelTable(QTableWidget):
    row_edited = pyqtSignal(int, dict)
    """With the `ChannelRow` fields that changed."""
    names_pasted = pyqtSignal(int, list)

    def __init__(self, channels: int, *, can_rename: bool) -> None:
        super().__init__(channels, len(COLUMN_KEYS) + 1)
        self._can_rename = can_rename
        self.setHorizontalHeaderLabels(["Source", *map(field_title, COLUMN_KEYS.values())])
        self.setShowGrid(False)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setItemDelegate(_ChoiceDelegate(self))
        self.clicked.connect(self._edit_at_once)
        if (header := self.horizontalHeader()) and (numbers := self.verticalHeader()):
            header.setHighlightSections(False)
            numbers.setHighlightSections(False)
            header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            for column, width in _WIDTHS.items():
                header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
                self.setColumnWidth(column, width)
            numbers.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            numbers.setDefaultSectionSize(26)
        self.setCornerButtonEnabled(False)
        for index in range(channels):
            for column in range(self.columnCount()):
                self.setItem(index, column, QTableWidgetItem())
        self.itemChanged.connect(self._changed)

    def show_montage(self, montage: Montage) -> None:
        with QSignalBlocker(self):
            for index, row in enumerate(montage.rows):
                self._show_row(index, row)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        clipboard = QApplication.clipboard()
        if event and clipboard and event.matches(QKeySequence.StandardKey.Paste):
            text = clipboard.text().strip()
            apart = r"[\r\n\t,;]+" if re.search(r"[\r\n\t,;]", text) else r"\s+"
            names = [name for each in re.split(apart, text) if (name := each.strip(" '\""))]
            if self._can_rename:
                self.names_pasted.emit(max(self.currentRow(), 0), names)
        else:
            super().keyPressEvent(event)

    def _show_row(self, index: int, row: ChannelRow) -> None:
        flags, enabled = Qt.ItemFlag, Qt.ItemFlags(Qt.ItemFlag.ItemIsEnabled)
        shown = {SENT: row.sent, NAME: row.name, TYPE: row.type, UNIT: row.unit}
        ticks = {REFERENCE: row.is_reference, BAD: row.is_bad}
        for column in range(self.columnCount()):
            item = self.item(index, column)
            assert item is not None
            item.setToolTip(_TIPS.get(column, ""))
            if column in ticks:
                item.setFlags(enabled | flags.ItemIsUserCheckable)
                item.setCheckState(
                    Qt.CheckState.Checked if ticks[column] else Qt.CheckState.Unchecked
                )
                continue
            value, is_free = shown[column], self._can_rename and column != SENT
            item.setData(_VALUE, value)
            item.setText(
                _CHOICES[column].get(value, value.upper())
                if column in _CHOICES
                else unpadded(value)
            )
            item.setForeground(QColor(theme.TEXT if is_free else theme.MUTED))
            editable = flags.ItemIsEditable if is_free else flags.NoItemFlags
            item.setFlags(enabled | flags.ItemIsSelectable | editable)

    def _edit_at_once(self, index: QModelIndex) -> None:
        if index.column() in _CHOICES and self._can_rename:
            self.edit(index)

    def _changed(self, item: QTableWidgetItem) -> None:
        is_ticked = item.checkState() == Qt.CheckState.Checked
        changes = {
            NAME: {"name": item.text().strip()},
            TYPE: {"type": item.data(_VALUE)},
            UNIT: {"unit": item.data(_VALUE)},
            REFERENCE: {"is_reference": is_ticked},
            BAD: {"is_bad": is_ticked},
        }
        self.row_edited.emit(item.row(), changes[item.column()])


class _ChoiceDelegate(QStyledItemDelegate):
    def createEditor(
        self, parent: QWidget | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> QWidget | None:
        if index.column() not in _CHOICES:
            return super().createEditor(parent, option, index)
        choice = Choice()
        choice.setParent(parent)
        choice.activated.connect(lambda: self.commitData.emit(choice))
        choice.activated.connect(lambda: self.closeEditor.emit(choice))
        opening = QTimer(choice)
        opening.setSingleShot(True)
        opening.timeout.connect(choice.showPopup)
        opening.start(0)
        return choice

    def setEditorData(self, editor: QWidget | None, index: QModelIndex) -> None:
        if isinstance(editor, Choice):
            # A type of the source's own, such as a trigger's, stays unless another is chosen.
            value = index.data(_VALUE)
            editor.offer({**_CHOICES[index.column()], value: index.data()}, value)
        else:
            super().setEditorData(editor, index)

    def setModelData(
        self, editor: QWidget | None, model: QAbstractItemModel | None, index: QModelIndex
    ) -> None:
        if isinstance(editor, Choice) and model is not None:
            model.setData(index, editor.currentData(), _VALUE)
        else:
            super().setModelData(editor, model, index)
