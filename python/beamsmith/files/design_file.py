"""`design.json`, format 1. `docs/commands.md` describes its keys."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, collecting_warnings
from beamsmith.files.documents import finite, finite_items
from beamsmith.files.spec_file import check_nesting
from beamsmith.formats.kept import has_digest, preferring
from beamsmith.formats.table import format_table
from beamsmith.formats.text import read_text
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.backend import Backend
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem, build_problem
from beamsmith.problem.spec import parse_spec, spec_tables
from beamsmith.problem.spec.ground import written
from beamsmith.problem.spec.hardware import DeckArray, DeckElement, FileElement
from beamsmith.problem.spec.values import list_of, number
from beamsmith.version import __version__

FORMAT = 1
_MOST_HISTORY_ROWS = 200
_TELLING_FIGURES = ("gain_dbi", "directivity_dbi", "sidelobe_db", "active_vswr")


class Stage(IntEnum):
    """How far a stored design has come. An array that was only measured is no design."""

    NO_DESIGN = 0
    INTERRUPTED = 1
    FINISHED = 2


def stage_of(data: bytes) -> Stage:
    """Of the content of any file."""
    with suppress(ValueError, RecursionError, TypeError, KeyError):
        document = json.loads(data)
        if document["elements"] and document["method"]:
            return Stage.INTERRUPTED if document.get("interrupted") else Stage.FINISHED
    return Stage.NO_DESIGN


def same_design(one: bytes, other: bytes) -> bool:
    """Whether two files hold one design, whose figures may differ in the last digits."""
    with suppress(ValueError, RecursionError, TypeError, KeyError):
        old, new = ({"file_digests": []} | json.loads(data) for data in (one, other))
        return all(old[key] == new[key] for key in ("spec", "file_digests", "elements", "method"))
    return False


def excitation_columns(outcome: Outcome, beam: int = 0) -> dict[str, Reals]:
    """Amplitudes are never negative, and phases lie above −180° and up to 180°."""
    hardware, problem = outcome.hardware.of_beam(beam), outcome.problem
    (amplitude,), (phase_deg,) = hardware.amplitude, hardware.phase_deg
    phase_deg = 180 - (180 - phase_deg - 180 * (amplitude < 0)) % 360
    driven = np.isin(np.arange(len(phase_deg)), problem.antenna.driven)
    columns = {"amplitude": np.abs(amplitude), "phase_deg": phase_deg * driven + 0.0}
    if problem.feed.delay_lines is not None:
        columns["delay_s"] = hardware.delays[0] / problem.antenna.frequency_hz
    return columns


def orientation_columns(outcome: Outcome) -> dict[str, Reals]:
    """Only elements that are turned have any. The rotation includes the slant."""
    if (rotation_deg := outcome.problem.antenna.placement.rotation_deg) is None:
        return {}
    facing = dict(zip(("nx", "ny", "nz"), outcome.hardware.axes[:, 2].T, strict=True))
    return facing | {"rotation_deg": rotation_deg}


def element_columns(outcome: Outcome, beam: int = 0) -> dict[str, list[Any]]:
    hardware = outcome.hardware
    columns = dict(zip("xyz", hardware.positions.T, strict=True))
    columns |= excitation_columns(outcome, beam) | orientation_columns(outcome)
    if len(hardware.lengths):
        columns["length"] = hardware.lengths
    names = outcome.problem.antenna.placement.names
    lists = {key: (values + 0.0).tolist() for key, values in columns.items()}
    return lists | ({"name": list(names)} if names else {})


def weights_columns(outcome: Outcome, beam: int = 0) -> dict[str, Any]:
    """Lengths are in wavelengths, and again in metres where the frequency is known."""
    columns = element_columns(outcome, beam)
    table: dict[str, Any] = {"element": range(1, len(columns["x"]) + 1), **columns}
    if frequency_hz := outcome.problem.antenna.frequency_hz:
        for key in [key for key in ("x", "y", "z", "length") if key in columns]:
            table[f"{key}_m"] = [x * LIGHT_SPEED_M_PER_S / frequency_hz for x in columns[key]]
    return table


def weights_csv(outcome: Outcome) -> str:
    return format_table(weights_columns(outcome))


def _thinned(history: Reals) -> Reals:
    kept = np.linspace(0, len(history) - 1, min(len(history), _MOST_HISTORY_ROWS))
    return history[np.round(kept).astype(np.intp)]


def requirement_rows(outcome: Outcome) -> list[dict[str, Any]]:
    return [
        {
            "name": check.requirement.name,
            "min": finite(check.requirement.low),
            "max": finite(check.requirement.high),
            "reached": finite(check.reached),
            "margin": finite(check.margin),
            "met": bool(check.met),
        }
        for check in outcome.assessment.checks
    ]


def _beam_document(outcome: Outcome, number: int) -> dict[str, Any]:
    beam, (case, *_) = outcome.problem.beams[number], outcome.problem.cases_of((number,))
    aim = {"name": beam.name, "theta": beam.theta_deg, "phi": beam.phi_deg}
    figures = finite_items(outcome.assessment.figures(case))
    return aim | {"figures": figures} | excitation_lists(outcome, number)


def excitation_lists(outcome: Outcome, beam: int) -> dict[str, list[float]]:
    return {key: values.tolist() for key, values in excitation_columns(outcome, beam).items()}


def design_document(outcome: Outcome, folder: Path | None = None) -> dict[str, Any]:
    """The spec's paths are written relative to `folder`, or else in full."""
    problem, assessment = outcome.problem, outcome.assessment
    frequency_hz, beam = problem.antenna.frequency_hz, problem.beam

    document: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "title": problem.spec.title,
        "frequency_hz": frequency_hz,
        "beam": {"theta": beam.theta_deg, "phi": beam.phi_deg, "region": beam.region},
        "elements": element_columns(outcome),
        "figures": finite_items(assessment.figures()),
    }
    if (impedances := assessment.impedance_ohms) is not None:
        document["impedance_ohms"] = [[finite(z.real), finite(z.imag)] for z in impedances]
    if problem.antenna.ground is not None:
        document["ground"] = written(problem.antenna.ground)
    if problem.file_digests:
        document["file_digests"] = list(problem.file_digests)
    if tables := [
        [part.model_dump(mode="json", exclude_unset=True) for part in parts]
        for mask, parts in zip(problem.spec.mask, problem.masks, strict=True)
        if mask.path
    ]:
        document["mask_tables"] = tables
    if outcome.hardware.symbols:
        document["symbols"] = dict(outcome.hardware.symbols)
    if frequency_hz and len(problem.ratios) > 1:
        document["band"] = [
            {
                "frequency_hz": frequency_hz * ratio,
                "figures": finite_items(assessment.figures(case)),
            }
            for case, ratio in enumerate(problem.ratios)
        ]
    if len(problem.beams) > 1 or problem.spec.feed:
        document["beams"] = [_beam_document(outcome, beam) for beam in range(len(problem.beams))]
    return document | {
        "value": finite(assessment.value),
        "requirements": requirement_rows(outcome),
        "met": bool(assessment.met),
        "bound": finite(outcome.bound),
        "impossible": outcome.impossible,
        "conflict": list(outcome.conflict),
        "advice": list(outcome.advice),
        "warnings": list(outcome.warnings),
        "method": outcome.method,
        "route": outcome.route,
        "seed": outcome.seed,
        "evaluations": outcome.evaluations,
        "interrupted": outcome.interrupted,
        "backend": problem.backend.name,
        "history": [row for row in _thinned(outcome.history).tolist() if np.isfinite(row).all()],
        "spec": spec_tables(problem.spec, folder),
    }


def read_design(path: str | Path, backend: Backend) -> Outcome:
    """The stored hardware, measured again."""
    with blaming(path), reading_keys():
        return stored_outcome(read_document(path), Path(path).parent, backend)


@contextmanager
def reading_keys() -> Iterator[None]:
    """Turn what goes wrong with a document's keys and values into a message."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"is not a whole design: {error} is missing") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"is a damaged design: {error}") from None


def read_document(path: str | Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}") from None
    if not isinstance(document, dict) or type(document.get("format")) is not int:
        raise InputError("is not a design of beamsmith: it has no `format`")
    if document["format"] != FORMAT:
        raise InputError(
            f"has format {document['format']}, and beamsmith {__version__} reads format {FORMAT}; "
            "upgrade beamsmith"
        )
    check_nesting(document)
    return document


def stored_hardware(document: Mapping[str, Any]) -> Hardware:
    elements = document["elements"]

    def column(key: str, table: Mapping[str, Any] = elements) -> Reals:
        with blaming(f"{'elements' if table is elements else 'beams'}.{key}"):
            return np.array(list_of(number, len(elements["x"]))(table[key]))

    # `elements` has the last word on the first beam, as it has where there is only one.
    beams = [elements, *document.get("beams", [])[1:]]

    return Hardware(
        np.column_stack([column(axis) for axis in "xyz"]),
        np.array([column("amplitude", beam) for beam in beams]),
        np.array([column("phase_deg", beam) for beam in beams]),
        column("length") if elements.get("length") else np.zeros(0),
        {str(name): number(value) for name, value in document.get("symbols", {}).items()},
    )


def check_fit(hardware: Hardware, problem: Problem) -> None:
    given = problem.given
    if (len(hardware.positions), len(hardware.lengths)) != (
        len(given.positions),
        len(given.lengths),
    ):
        raise InputError(f"its elements are not the {len(given.positions)} that its spec describes")
    if len(hardware.amplitude) != len(problem.beams):
        raise InputError(f"its beams are not the {len(problem.beams)} that its spec describes")


def _stored_masks(document: Mapping[str, Any], folder: Path) -> list[Any]:
    """The stored lines stand in for a mask's table that has gone or changed."""
    masks, further, stored = [], list[Any](), list(document["mask_tables"])
    for mask in document["spec"]["mask"]:
        lines = stored.pop(0) if stored and "path" in mask else None
        if not lines or has_digest(folder / mask["path"], document.get("file_digests", ())):
            lines = [mask]
        masks.append(lines[0])
        further += lines[1:]  # at the end, so that the other masks keep their numbers
    return masks + further


def _stored_problem(
    document: Mapping[str, Any], hardware: Hardware, folder: Path, backend: Backend
) -> Problem:
    """The stored elements stand in for a table that has gone, or that no longer fits."""
    direction = number(document["beam"]["theta"]), number(document["beam"]["phi"])

    def build(tables: Mapping[str, Any]) -> Problem:
        problem = build_problem(parse_spec(tables, folder), backend, beam_direction=direction)
        check_fit(hardware, problem)
        if "array" in stand_ins and not _turned_alike(document["elements"], problem, hardware):
            raise InputError("its table turns the elements in other ways")
        return problem

    tables, stand_ins = dict(document["spec"]), dict[str, Any]()
    if "mask_tables" in document:
        tables["mask"] = _stored_masks(document, folder)
    if tables.get("array", {}).get("layout") == "file":
        slants = len(slants_deg := tables.get("element", {}).get("slants_deg", [0]))
        stand_ins["array"] = {
            "layout": "positions",
            "positions": hardware.positions[::slants],
            "unit": "wavelength",
            "failed": tables["array"].get("failed", ()),
        }
        if "nx" in (elements := document["elements"]):
            facing = np.transpose([elements[key][::slants] for key in ("nx", "ny", "nz")])
            rotation_deg = np.subtract(elements["rotation_deg"][::slants], slants_deg[0])
            stand_ins["array"] |= {"facing": facing, "rotation_deg": rotation_deg}
    if "path" in tables.get("weights", {}):
        stand_ins["weights"] = {
            "amplitude": hardware.amplitude[0],
            "phase_deg": hardware.phase_deg[0],
        }
    # The weights give way first, because the layout's table also holds the elements' names.
    while stand_ins:
        with collecting_warnings(), suppress(InputError):  # a failed attempt tells nothing
            return build(tables)
        tables.update([stand_ins.popitem()])
    return build(tables)


def _turned_alike(elements: Mapping[str, Any], problem: Problem, hardware: Hardware) -> bool:
    now = orientation_columns(Outcome(problem, problem.completed(hardware)))
    return ("nx" in elements) == bool(now) and all(np.allclose(elements[k], now[k]) for k in now)


def _drift(stored: Mapping[str, Any], assessment: Assessment) -> list[str]:
    """A deck or a pattern file may have changed under the design, whose proofs are then stale."""
    for name in _TELLING_FIGURES:
        was, now = stored.get(name), assessment.figure(name)
        if was is not None and not math.isclose(number(was), now, rel_tol=0.01, abs_tol=0.1):
            return [
                f"`{name}` was {was:.2f} when this design was stored, and is {now:.2f} now: "
                "the design, a file that it names or beamsmith's model has changed"
            ]
    return []


def _has_other_model_files(document: Mapping[str, Any], problem: Problem) -> bool:
    """Whether an antenna from a deck or from pattern files was read from other contents now."""
    spec, stored = problem.spec, document.get("file_digests")
    is_read = isinstance(spec.array, DeckArray) or isinstance(
        spec.element, DeckElement | FileElement
    )
    return is_read and stored is not None and not {*problem.antenna.file_digests} <= {*stored}


def stored_outcome(document: Mapping[str, Any], folder: Path, backend: Backend) -> Outcome:
    hardware = stored_hardware(document)
    with preferring(frozenset(document.get("file_digests", ()))):
        problem = _stored_problem(document, hardware, folder, backend)
    outcome = Outcome(
        problem,
        problem.completed(hardware),
        method=document["method"] and str(document["method"]),
        route=str(document["route"]),
        seed=None if document["seed"] is None else int(document["seed"]),
        evaluations=int(document["evaluations"]),
        bound=None if document["bound"] is None else number(document["bound"]),
        impossible=document["impossible"] is True,
        conflict=tuple(map(str, document["conflict"])),
        advice=tuple(map(str, document["advice"])),
        history=np.array(document["history"], dtype=np.float64).reshape(-1, 3),
        notes=tuple(map(str, document["warnings"])),
        interrupted=document["interrupted"] is True,
    )
    notes = _drift(document.get("figures", {}), outcome.assessment)
    is_proven = outcome.bound is not None or outcome.impossible
    if is_proven and (notes or _has_other_model_files(document, problem)):
        # The figures may stay as they were while other designs become better.
        notes.append(
            "what was proven when this design was stored no longer applies, since its antenna "
            "has changed; design it again for a new proof"
        )
        outcome = replace(outcome, bound=None, impossible=False, conflict=(), advice=())
    return replace(outcome, notes=(*outcome.notes, *notes)) if notes else outcome
