"""Wire structures for tests, at the frequency that makes a metre one wavelength."""

from dataclasses import replace

import numpy as np

from beamsmith.antenna.wires.structure import Feed, Gap, Line, Load, Structure, TwoPort, Wire

SEGMENTS = 21


def segment(wire, number, segments=SEGMENTS):
    """The gap that is NEC's segment `number`, from 1."""
    return Gap(wire, (number - 0.5) / segments, 1 / segments)


def rod(centre, axis, length=0.5, radius=0.001, **more):
    step = length / 2 * np.array(axis) / np.linalg.norm(axis)
    return Wire(tuple(centre - step), tuple(centre + step), radius, **more)


def fed(*wires, drive="voltage", **more):
    return Structure(wires, tuple(Feed(Gap(i), drive) for i in range(len(wires))), **more)


def row(xs, lengths=0.5, radius=0.001, driven=None, drive="voltage"):
    """Wires along y, side by side on the x axis."""
    lengths = np.broadcast_to(lengths, len(xs))
    wires = [rod((x, 0, 0), (0, 1, 0), size, radius) for x, size in zip(xs, lengths, strict=True)]
    structure = fed(*wires, drive=drive)
    if driven is None:
        return structure
    return replace(structure, feeds=tuple(structure.feeds[i] for i in driven))


def random_array(seed, ground=None, lossy=True):
    """Tilted and staggered wires near resonance, with loads, a line and a two-port."""
    rng = np.random.default_rng(seed)
    ground = bool(seed % 2) if ground is None else ground
    count = int(rng.integers(4, 7))
    wires = [
        rod(
            np.array([0.55 * (i % 3), 0.55 * (i // 3), 0.6])
            + rng.uniform(-1, 1, 3) * [0.02, 0.02, 0.3],
            rng.normal(size=3),
            rng.uniform(0.44, 0.5),
            10 ** rng.uniform(-4, -3),
            conductivity_s_per_m=10 ** rng.uniform(6.5, 8) if lossy else np.inf,
        )
        for i in range(count)
    ]
    feeds = [Feed(segment(0, int(rng.integers(9, 14)))), Feed(segment(1, 11))]
    if ground:
        wires.append(Wire((-0.5, 0.1, 0), (-0.5, 0.1, rng.uniform(0.23, 0.26)), 3e-4))
        feeds.append(Feed(segment(count, 1)))
    loads = (
        Load(segment(2, int(rng.integers(4, 18))), 20 * lossy, rng.uniform(-60, 60)),
        Load(segment(1, 6), 500 * lossy, inductance_h=1e-8, capacitance_f=1e-12, parallel=True),
    )
    networks = (
        Line(
            segment(1, 11),
            segment(3, 11),
            rng.uniform(50, 100),
            rng.uniform(0.3, 0.7),
            seed % 3 == 0,
        ),
        TwoPort(segment(2, 11), segment(3, 11), 0.01j, 0.004j, 0.002 * lossy - 0.003j),
    )
    return Structure(tuple(wires), tuple(feeds), loads, networks, ground)


def narrowed(structure, factor):
    """The structure as NEC sees it with `factor` times the segments: every gap is one of them."""

    def narrow(gap):
        width = gap.width / factor
        at_foot = structure.wires[gap.wire].start_m[2] == 0 and gap.place == gap.width / 2
        return Gap(gap.wire, width / 2 if at_foot else gap.place, width)

    return replace(
        structure,
        feeds=tuple(replace(feed, gap=narrow(feed.gap)) for feed in structure.feeds),
        loads=tuple(replace(load, gap=narrow(load.gap)) for load in structure.loads),
        networks=tuple(
            replace(net, first=narrow(net.first), second=narrow(net.second))
            for net in structure.networks
        ),
    )


def random_weights(structure, seed=0):
    rng = np.random.default_rng(seed)
    count = len(structure.feeds)
    return rng.uniform(0.7, 1, count) * np.exp(2j * np.pi * rng.uniform(size=count))


def gain_dbi(model, weights, theta_deg, phi_deg):
    theta, phi = (np.ravel(a).astype(float) for a in np.broadcast_arrays(theta_deg, phi_deg))
    weights = np.asarray(weights, dtype=complex)
    power = np.sum(abs(model.field(weights, theta, phi)) ** 2, axis=1)
    return np.squeeze(10 * np.log10(power / model.accepted_power(weights) + 1e-30))


def sphere(half_space=False, order=40):
    """Directions, and the weights that give a mean over the whole sphere."""
    cosines, weights = np.polynomial.legendre.leggauss(order)
    if half_space:
        cosines, weights = (cosines + 1) / 2, weights / 2
    theta, phi = np.meshgrid(np.degrees(np.arccos(cosines)), np.arange(2 * order) * 180 / order)
    return theta.ravel(), phi.ravel(), np.tile(weights, 2 * order) / (4 * order)
