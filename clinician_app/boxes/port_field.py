"""A list of the computer's ports, in which a name can also be typed."""

from PySide6.QtWidgets import QComboBox

from clinician_app.widgets.basics import described
from device import ports


class PortField(QComboBox):
    def __init__(self) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        described(self, "Port", "Choose a port, or type its name")
        self.setMinimumWidth(240)
        editor = self.lineEdit()
        assert editor is not None
        editor.setPlaceholderText("No port found. Plug the device in, or type a name")

    def list_ports(self) -> None:
        typed = self.currentText()
        self.clear()
        for found in ports.list_ports():
            self.addItem(f"{found.name}  {found.description}".strip(), found.name)
        if typed:
            self.setEditText(typed)

    def port_name(self) -> str:
        listed = self.findText(self.currentText())
        return str(self.currentText().strip() if listed < 0 else self.itemData(listed))
