"""Choosing a BrainFlow board, with the fields that this board connects by."""

from PyQt5.QtWidgets import QLineEdit, QWidget

from bci.acquisition.discovery import Offer, SerialPort, brainflow_boards, serial_ports
from bci.errors import BciError
from bci.planning.values import Values
from bci.settings import Settings
from bci.ui.setup.fields import FormCard, titled
from bci.ui.widgets import STRETCH, Choice, Label, button, column
from bci.ui.wording import failure_text

_GROUP = "source.brainflow."
_EXAMPLES = {
    "mac_address": "00:11:22:AA:BB:CC",
    "serial_number": "Muse-1234",
    "ip_address": "192.168.4.1",
    "ip_port": "6677",
    "file": "cyton.csv",
    "master_board": "cyton",
}


class BoardFields(QWidget):
    """Its rows are among the fields of `card`."""

    def __init__(self, card: FormCard) -> None:
        super().__init__()
        self._card = card
        self._offers: dict[str, Offer] = {}
        self._ports: list[SerialPort] = []
        self.board, self.port = Choice(), Choice()
        for each in (self.board, self.port):
            each.setEditable(True)
        self.texts = {name: QLineEdit() for name in _EXAMPLES}
        self._about = Label(role="muted", wrap=True)
        layout = column(
            titled("Board", self.board),
            card.field(f"{_GROUP}serial_port", self.port, button("Search", self.list_ports)),
            *(card.field(_GROUP + name, field) for name, field in self.texts.items()),
            self._about,
            STRETCH,
            spacing=8,
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.board.currentTextChanged.connect(self._show_fields)
        self.port.currentTextChanged.connect(self._show_fields)

    def list_boards(self) -> None:
        """Only once they are wanted, since it loads BrainFlow."""
        if not self._offers:
            try:
                offers = brainflow_boards()
            except BciError as error:
                self._about.setText(failure_text(error))
                return
            self._offers = {each.name: each for each in offers if each.spec != "synthetic"}
            chosen = self.board.currentText() or "cyton"
            self.board.addItems(self._offers)
            self.board.setCurrentText(chosen)
        self.list_ports()

    def list_ports(self) -> None:
        chosen, self._ports = self.port.currentText(), serial_ports()
        self.port.clear()
        self.port.addItems(each.device for each in self._ports)
        # Only a lone USB port is chosen unasked: any other could be another device's.
        usb = [each.device for each in self._ports if each.is_usb]
        self.port.setCurrentText(chosen or (usb[0] if len(usb) == 1 else ""))
        self._show_fields()

    def values(self) -> Values:
        """A field that this board lacks is emptied, or it would get another board's address."""
        typed = {name: field.text().strip() for name, field in self.texts.items()}
        typed["serial_port"] = self.port.currentText().strip()
        used = {name: text if name in self._wanted() else "" for name, text in typed.items()}
        return {
            **{_GROUP + name: text for name, text in used.items()},
            f"{_GROUP}ip_port": used["ip_port"] or 0,
        }

    def show_settings(self, settings: Settings) -> None:
        for name, field in self.texts.items():
            field.setText(str(getattr(settings.source.brainflow, name) or ""))
        self.port.setCurrentText(settings.source.brainflow.serial_port)

    def _wanted(self) -> tuple[str, ...]:
        offer = self._offers.get(self.board.currentText().strip())
        return (*offer.needs, *offer.takes) if offer else ("serial_port", *_EXAMPLES)

    def _show_fields(self) -> None:
        if not self._offers:
            return
        offer, wanted = self._offers.get(self.board.currentText().strip()), self._wanted()
        for name in ("serial_port", *_EXAMPLES):
            self._card.rows[_GROUP + name].setVisible(name in wanted)
        for name, field in self.texts.items():
            lead = "Optional: " if offer and name in offer.takes else "Such as "
            field.setPlaceholderText(lead + _EXAMPLES[name])
        about = [f"{offer.n_channels} channels at {offer.sfreq:g} Hz."] if offer else []
        if "serial_port" in wanted:
            found = {each.device: each.description for each in self._ports}
            has_usb = any(each.is_usb for each in self._ports)
            none = "" if has_usb else "No USB port was found. Plug the dongle in, and search."
            about.append(found.get(self.port.currentText(), none))
        self._about.setText(" ".join(about))
