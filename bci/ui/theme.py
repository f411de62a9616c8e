"""Colours and the style sheet. The hues are Okabe and Ito's, which the colour-blind tell apart."""

from PyQt5.QtGui import QColor, QFont, QPalette
from PyQt5.QtWidgets import QApplication

BLACK = "#090b0e"
WINDOW = "#12161b"
CARD = "#1b2129"
RAISED = "#2a333f"
LINE = "#3a4655"
FAINT = "#66727f"
MUTED = "#9aa7b6"
TEXT = "#e9edf2"
TRACE = "#8fb4cc"

BLUE = "#56b4e9"
DEEP_BLUE = "#1d4a66"
ORANGE = "#e69f00"
RED = "#f0762b"
YELLOW = "#f0e442"
PINK = "#cc79a7"
GREEN = "#009e73"

_STYLE = f"""
QFrame[role=card] {{ background: {CARD}; border-radius: 8px; }}
QDialog {{ background: {CARD}; border: 1px solid {LINE}; }}
QLabel[role=title] {{ font-size: 22px; font-weight: 600; }}
QLabel[role=time] {{ color: {MUTED}; font-size: 22px; }}
QLabel[role=figure] {{ font-size: 30px; font-weight: 600; }}
QLabel[role=heading] {{ color: {MUTED}; font-size: 11px; font-weight: 600; }}
QLabel[role=strong] {{ font-weight: 600; }}
QLabel[role=muted] {{ color: {MUTED}; }}
QLabel[role=small] {{ color: {MUTED}; font-size: 12px; }}
QLabel[role=good] {{ color: {BLUE}; font-weight: 600; }}
QLabel[role=warning] {{ color: {ORANGE}; font-weight: 600; }}
QLabel[role=badge] {{
    background: {YELLOW}; color: {BLACK}; font-size: 11px; font-weight: 600;
    border-radius: 4px; padding: 0 4px; min-height: 22px; max-height: 22px;
}}
QLabel[role=alert] {{
    background: {RED}; color: {BLACK}; font-weight: 600; border-radius: 6px; padding: 8px 10px;
}}
QLabel[role=notice] {{ background: {DEEP_BLUE}; border-radius: 6px; padding: 8px 10px; }}
QPushButton {{
    background: {RAISED}; border: 1px solid {RAISED}; border-radius: 6px; padding: 6px 12px;
}}
QPushButton:hover {{ background: {LINE}; }}
QPushButton:focus {{ border-color: {BLUE}; outline: none; }}
QPushButton[role=primary] {{ background: {BLUE}; color: {BLACK}; font-weight: 600; }}
QPushButton[role=primary]:hover {{ background: #7cc6ef; }}
QPushButton[role=primary]:focus {{ border-color: {TEXT}; }}
QPushButton:disabled, QPushButton[role=primary]:disabled {{
    background: transparent; color: {FAINT};
}}
QLineEdit, QAbstractSpinBox, QComboBox {{
    background: {WINDOW}; border: 1px solid {LINE}; border-radius: 4px;
    padding: 0 6px; min-height: 26px;
}}
QLineEdit:focus, QAbstractSpinBox:focus, QComboBox:focus {{ border-color: {BLUE}; }}
QWidget[role=wrong], QWidget[role=wrong]:focus {{ border: 2px solid {RED}; }}
QComboBox {{ combobox-popup: 0; }}
QComboBox QAbstractItemView {{ background: {RAISED}; border: 1px solid {LINE}; outline: 0; }}
QComboBox QAbstractItemView::item {{ border: none; min-height: 26px; padding-left: 4px; }}
QComboBox::drop-down {{ border: none; width: 22px; }}
QComboBox[role=quiet] {{
    background: {CARD}; border-color: {CARD}; color: {MUTED}; font-size: 12px; min-height: 20px;
}}
QListWidget, QTreeWidget, QTableWidget {{
    background: {WINDOW}; border: none; border-radius: 4px; outline: 0;
}}
QTableWidget QLineEdit, QTableWidget QComboBox {{ border-radius: 0; min-height: 0; }}
QScrollArea, QScrollArea > QWidget > QWidget {{ background: transparent; border: none; }}
QListWidget::item {{ border: none; padding: 5px; }}
QTreeWidget::item {{ border: none; padding-left: 2px; }}
QTreeWidget[role=rows]::item {{ padding: 5px 2px; }}
QTextEdit {{ background: {CARD}; border: none; font-size: 12px; }}
QAbstractItemView::item:selected {{ background: {DEEP_BLUE}; color: {TEXT}; }}
QHeaderView::section {{ background: {CARD}; color: {MUTED}; border: none; padding: 4px; }}
QTableCornerButton::section, QHeaderView {{ background: {CARD}; border: none; }}
QSlider {{ min-height: 20px; }}
QSlider::groove:horizontal {{ background: {LINE}; height: 4px; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {BLUE}; border-radius: 2px; }}
QSlider::handle:horizontal {{
    background: {TEXT}; width: 16px; margin: -6px 0; border-radius: 8px;
}}
QSlider::sub-page:horizontal:disabled, QSlider::handle:horizontal:disabled {{
    background: {FAINT};
}}
QCheckBox {{ spacing: 8px; min-height: 28px; }}
QCheckBox[role=quiet] {{ color: {MUTED}; font-size: 12px; min-height: 20px; spacing: 6px; }}
QCheckBox::indicator, QTableWidget::indicator {{
    width: 14px; height: 14px; background: {WINDOW}; border: 1px solid {FAINT}; border-radius: 3px;
}}
QCheckBox::indicator:checked, QTableWidget::indicator:checked {{
    width: 8px; height: 8px; background: {TEXT}; border: 4px solid {BLUE};
}}
QScrollBar:vertical {{ background: transparent; width: 8px; }}
QScrollBar::handle:vertical {{ background: {LINE}; border-radius: 4px; min-height: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ height: 0; width: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QProgressBar {{ background: {RAISED}; border: none; max-height: 4px; }}
QProgressBar::chunk {{ background: {BLUE}; }}
QToolTip {{ background: {RAISED}; color: {TEXT}; border: 1px solid {LINE}; padding: 4px; }}
"""


def font(pixels: float, *, bold: bool = False) -> QFont:
    chosen = QApplication.font()
    chosen.setPixelSize(max(round(pixels), 1))
    chosen.setBold(bold)
    return chosen


def apply_theme(application: QApplication) -> None:
    application.setStyle("Fusion")
    base = QFont()
    base.setFamilies(["Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", base.family()])
    base.setPixelSize(13)
    application.setFont(base)
    palette = QPalette(QColor(RAISED), QColor(WINDOW))
    for role, colour in {
        QPalette.ColorRole.WindowText: TEXT,
        QPalette.ColorRole.Text: TEXT,
        QPalette.ColorRole.ButtonText: TEXT,
        QPalette.ColorRole.Base: WINDOW,
        QPalette.ColorRole.Highlight: DEEP_BLUE,
        QPalette.ColorRole.HighlightedText: TEXT,
        QPalette.ColorRole.PlaceholderText: FAINT,
    }.items():
        palette.setColor(role, QColor(colour))
        if colour == TEXT:
            palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(FAINT))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)
