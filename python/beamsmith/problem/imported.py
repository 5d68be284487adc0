"""Arrays of `kind = "file"`: one imported pattern for all elements, or an embedded one for each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamsmith.antenna.imported.model import (
    EmbeddedPatterns,
    ImportedModel,
    SampledElement,
    SharedPattern,
)
from beamsmith.antenna.imported.patterns import ElementPatterns
from beamsmith.antenna.imported.phase_origin import (
    PhaseOrigin,
    evident_origin,
    on_their_elements,
    stated_origins,
)
from beamsmith.antenna.imported.ports import Ports
from beamsmith.antenna.model import Model
from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming
from beamsmith.formats.patterns.farfield import FarField
from beamsmith.formats.touchstone import read_touchstone
from beamsmith.kernels.backend import Backend
from beamsmith.plan.cost import MovingElements, Radiator
from beamsmith.problem.antenna import Antenna, FieldRequest, Hardware, Remodelled
from beamsmith.problem.names import matching_rows
from beamsmith.problem.pattern_files import PatternFiles
from beamsmith.problem.placement import place_array
from beamsmith.problem.spec import Spec
from beamsmith.problem.spec.hardware import FileElement
from beamsmith.problem.spec.values import hertz
from beamsmith.problem.uncoupled import Uncoupled

_MEANINGS = {"element": "each from its own element", "global": "all from one origin"}
_AT_ITS_ELEMENT = 0.01  # wavelengths


class ImportedArray(Antenna):
    def __init__(self, spec: Spec, table: FileElement) -> None:
        files = PatternFiles(table, spec.frequency_hz, [hertz(other) for other in spec.band])
        frequency_hz = files.frequencies_hz[0]
        super().__init__(place_array(spec, frequency_hz), frequency_hz)
        self._notes = files.notes
        self._ratios = np.array([(f or 1) / (frequency_hz or 1) for f in files.frequencies_hz])
        self._embedded = len(files.paths) > 1
        if (self._embedded or table.paths) and len(files.paths) != self.count:
            raise InputError(
                f"[element]: there are {len(files.paths)} patterns for {self.count} elements"
            )
        if spec.vary.moves_elements and (self._embedded or table.touchstone):
            key = "spacing" if spec.vary.spacing else "position"
            raise InputError(
                f"[vary] {key}: embedded patterns and Touchstone data hold only for the geometry "
                "that was simulated; use one pattern for all elements, or wires"
            )
        self._check_orientation(spec, table)
        names = self.placement.names or (files.names if self._embedded else None)
        self._ports = self._read_ports(table, names)
        samples = files.at
        if self._embedded:
            with blaming("[element]"):
                order = (
                    matching_rows(files.names, names, self.count)
                    if table.path
                    else range(self.count)
                )
            samples = self._on_their_elements([[at[i] for i in order] for at in samples], table)
            samples = [*map(self._equally_driven, samples, self._ports)]
        estimate = self.count > 1 and samples[0][0].cuts_deg is not None
        if estimate:
            self._notes.append(
                f"{files.paths[0].name} holds two cuts; off them, its pattern is an estimate"
            )
        self._patterns = [
            ElementPatterns(at, half_space=table.half_space, estimate=estimate) for at in samples
        ]
        if any(patterns.has_edge for patterns in self._patterns):
            self._notes.append(
                f"{files.paths[0].name} falls from its beam to nothing between two samples, and "
                "not on the horizon of a θ, φ grid, so its figures are rough"
            )

    def _check_orientation(self, spec: Spec, table: FileElement) -> None:
        """Embedded patterns already hold the way that each element faces."""
        keys = {"facing", "rotation_deg"} & spec.array.model_fields_set
        if self._embedded and (keys or any(table.slants_deg or ())):
            raise InputError(
                f"`{min(keys, default='slants_deg')}` cannot turn embedded patterns, which were "
                "simulated in place; remove it, or use one pattern for all elements"
            )
        if self._embedded:
            self.placement = replace(self.placement, rotation_deg=None)

    @property
    def has_vector_field(self) -> bool:
        return self._patterns[0].files[0].has_phase

    def model(self, hardware: Hardware, ratio: float, backend: Backend) -> ImportedModel:
        at = int(np.abs(self._ratios - ratio).argmin())
        kind = EmbeddedPatterns if self._embedded else SharedPattern
        return kind(
            self._patterns[at], hardware.positions * ratio, backend, self._ports[at], hardware.axes
        )

    def moving(self, request: FieldRequest, backend: Backend) -> Radiator:
        model = self.model(request.largest, request.ratio, backend)
        if not isinstance(model, SharedPattern) or self._ports[0] is not None:
            return Remodelled(request)
        alike = Uncoupled(self.placement, self.frequency_hz, SampledElement(model.patterns))
        plan = alike.moving(request, backend)
        return (
            replace(plan, efficiency=model.efficiency or 1.0)
            if isinstance(plan, MovingElements)
            else plan
        )

    def warnings(self, hardware: Hardware, model: Model) -> list[str]:
        if isinstance(model, ImportedModel) and (share := model.doubtful_efficiency) is not None:
            return [
                *self._notes,
                f"the patterns radiate {share:.1%} of the power that the Touchstone ports accept, "
                "so the gain is left out; set `incident_w` to the power that drove each pattern",
            ]
        if isinstance(model, SharedPattern) and (excess_db := model.excess_db) is not None:
            return [
                *self._notes,
                f"the pattern file's gain is {excess_db:.1f} dB above the directivity, "
                "which cannot be, so the directivity is given as the gain",
            ]
        return self._notes

    def _equally_driven(self, files: list[FarField], ports: Ports | None) -> list[FarField]:
        """Embedded patterns for one watt into each port, where each was scaled to its own power."""
        scaled = {file.quantity for file in files} - {"field", "realized gain"}
        if "relative" in scaled or (scaled and ports is None):
            cure = "" if "relative" in scaled else "give `touchstone`, or "
            self._notes.append(
                f"these {min(scaled)} patterns are each scaled on their own, so nulls and low side "
                f"lobes cannot be trusted; {cure}export the E-field or the realized gain"
            )
        elif "directivity" in scaled:
            self._notes.append(
                "directivity patterns leave out the losses, so there is no gain, and nulls hold "
                "only if all the elements are equally efficient; export the gain instead"
            )
        if not scaled or ports is None:
            return files
        accepted_w = ports.accepted_w(np.ones(len(files))).diagonal().real
        if accepted_w.min() <= 0:
            raise InputError(
                f"[element] touchstone: element {accepted_w.argmin() + 1} accepts no power, so its "
                "pattern cannot be scaled; export the E-field or the realized gain"
            )
        return [
            replace(file, volts=file.volts * np.sqrt(watts), incident_w=1.0)
            if file.quantity in ("directivity", "gain")
            else file
            for file, watts in zip(files, accepted_w, strict=True)
        ]

    def _on_their_elements(
        self, samples: list[list[FarField]], table: FileElement
    ) -> list[list[FarField]]:
        """Embedded patterns with each one's phase measured from its element, where it is smooth."""
        positions = self.placement.positions
        with blaming("[element] phase_origin"):
            origin = self._settle_origin(table.phase_origin, samples[0], positions)
        if origin == "element":
            return samples
        return [
            on_their_elements(at, ratio * positions)
            for at, ratio in zip(samples, self._ratios, strict=True)
        ]

    def _settle_origin(
        self, chosen: PhaseOrigin | None, files: Sequence[FarField], positions: Reals
    ) -> PhaseOrigin:
        stated = stated_origins(files)
        if np.ptp(stated, axis=0).any():  # each file says where its own origin is
            if np.ptp(positions - stated, axis=0).max() < _AT_ITS_ELEMENT:
                return "element"
            used = "layout's" if chosen == "element" else "files'"
            self._notes.append(
                "the phase origins that the files state are not spaced as the elements are, and "
                f"the {used} positions are used; check the layout and the order of the files"
            )
            return chosen or "global"
        evident = evident_origin(files, positions)
        origin = chosen or evident
        if origin is None:
            raise InputError(
                'is needed: "element" if the phase of each is measured from its own element, or '
                '"global" if all are measured from one origin; check too that the files are in the '
                "order of the elements"
            )
        if chosen is None:
            self._notes.append(
                f"`phase_origin` is not given; the patterns' phases are evidently measured "
                f'{_MEANINGS[origin]}, so confirm it with phase_origin = "{origin}"'
            )
        elif evident not in (None, chosen):
            self._notes.append(
                f'phase_origin = "{chosen}", but the patterns\' phases seem to be measured '
                f"{_MEANINGS[evident]}; if they are, every figure is wrong"
            )
        return origin

    def _read_ports(self, table: FileElement, names: Sequence[str] | None) -> list[Ports | None]:
        if table.touchstone is None:
            return [None] * len(self._ratios)
        data = read_touchstone(table.touchstone, table.encoding)
        with blaming(table.touchstone):
            if self.frequency_hz is None:
                raise InputError("the patterns state no frequency, so the spec needs `frequency`")
            if data.s.shape[1] != self.count:
                raise InputError(f"it has {data.s.shape[1]} ports for {self.count} elements")
            order = matching_rows(data.port_names, names, self.count)
            data = replace(
                data, s=data.s[:, order][:, :, order], reference_ohms=data.reference_ohms[:, order]
            )
            ports = [Ports.at(data, ratio * self.frequency_hz) for ratio in self._ratios]
        self._notes += [f"{table.touchstone.name}: {x.caution}" for x in ports if x.caution]
        return [*ports]
