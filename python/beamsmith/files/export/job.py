"""What every writer is given, and what it gives back."""

from dataclasses import dataclass
from pathlib import Path

from beamsmith.antenna.model import Model
from beamsmith.arrays import Complexes
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.problem.outcome import Outcome


@dataclass(frozen=True)
class Job:
    """A design, where it is to go, and the flags of `export`."""

    outcome: Outcome
    path: Path
    step_deg: float | None = None
    phase_bits: int | None = None
    amplitude_step_db: float | None = None
    attenuator_bits: int | None = None
    phase_lags: bool = False

    @property
    def model(self) -> Model:
        return self.outcome.problem.models(self.outcome.hardware)[0]

    @property
    def port_weights(self) -> Complexes:
        return self.outcome.hardware.weights[self.outcome.problem.antenna.driven]

    @property
    def frequency_hz(self) -> float | None:
        return self.outcome.problem.antenna.frequency_hz

    @property
    def hertz(self) -> float:
        """For formats that must state a frequency. Without one, a wavelength is a metre."""
        return self.frequency_hz or LIGHT_SPEED_M_PER_S

    @property
    def frequency_notes(self) -> list[str]:
        return [] if self.frequency_hz else ["the spec has no `frequency`, so a wavelength is 1 m"]

    @property
    def title(self) -> str:
        return self.outcome.problem.spec.title or "beamsmith design"

    def text(self, text: str, *notes: str) -> "Written":
        return Written({self.path: text.encode(errors="replace")}, notes)


@dataclass(frozen=True)
class Written:
    """The content of each file, and what the user should hear about them."""

    files: dict[Path, bytes]
    notes: tuple[str, ...] = ()
