"""A QCoDeS instrument whose address is a file, to which it adds each value that is set."""

from functools import partial
from pathlib import Path

from qcodes.instrument import Instrument


class FileOscillator(Instrument):  # type: ignore[misc]
    def __init__(self, name: str, address: str) -> None:
        super().__init__(name)
        self.path = Path(address)
        for parameter in ("frequency", "power"):
            self.add_parameter(parameter, set_cmd=partial(self.note, parameter))

    def note(self, parameter: str, value: float) -> None:
        with self.path.open("a") as file:
            print(parameter, value, file=file)
