/** A script for openEMS's Python interface that solves the board and writes its sweep. */
import type { Board } from '../../design/board.js';
import type { Design } from '../../design/design.js';
import { hzAt } from '../../circuit/frequency-map.js';
import { lineOf } from '../microstrip.js';
import { isSymmetricBoard } from '../symmetry.js';
import { conditionsOf } from '../validity.js';
import { copperOf } from './copper.js';

/** The first line of each sweep that the script writes. */
const MARK = '! Solved by the openEMS model of a gaptune board';

export const isSolvedByOpenEms = (content: Uint8Array): boolean =>
  new TextDecoder().decode(content.subarray(0, MARK.length)) === MARK;

const SCRIPT = String.raw`
import multiprocessing
import os
import sys
import tempfile

import numpy as np

for alias, kind in (("float", float), ("int", int), ("complex", complex)):  # openEMS 0.0.35 still uses these
    setattr(np, alias, kind)
from CSXCAD import ContinuousStructure
from openEMS import openEMS

OUT = os.path.abspath(sys.argv[1] if len(sys.argv) > 1 else "openems.s2p")
h, line, bandwidth = BOARD["height"], BOARD["line"], BOARD["bandwidth"]
f = np.linspace(BOARD["start"], BOARD["stop"], 601)
FINENESS = float(sys.argv[2]) if len(sys.argv) > 2 else 1  # twice as fine takes about seven times as long
EDGE_CELL = min(h, line) / 5 / FINENESS  # beside each edge of the copper
LEAST_CELL = EDGE_CELL / 5  # edges that are closer share a line, since the smallest cell sets the time step
MOST_CELL = BOARD["side"] / 16 / FINENESS**0.5
AIR = 10 * h
PULSE = 2.8 / (f[-1] - f[0]) * 2
RUN = PULSE + (2 + 0.5 * len(BOARD["outlines"])) / bandwidth  # the rest of the ringing is predicted from this much of it


def graded(lines, most):
    """Fills the spaces between lines with cells that grow by no more than a third."""
    lines, out = np.array(sorted(lines)), []
    steps = np.diff(lines)
    sizes = np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]]).clip(EDGE_CELL, most)
    for a, b, first, last in zip(lines, lines[1:], sizes, sizes[1:]):
        x = np.linspace(a, b, 200)
        cells = np.cumsum(1 / np.minimum(most, np.minimum(first + 0.35 * (x - a), last + 0.35 * (b - x))))
        count = max(1, round(cells[-1] * (b - a) / 200))
        out += list(np.interp(np.linspace(cells[0], cells[-1], count + 1)[:-1], cells, x))
    return np.r_[out, lines[-1]]


def slide_gaps(wanted, gaps):
    """A gap's width sets a frequency, and its place hardly matters. So it slides until its ends need not be moved."""
    placed = np.array([at for corner, at in wanted.items() if not any(corner in gap for gap in gaps)])
    for gap in gaps:
        ends = np.array([wanted[corner] for corner in gap])
        offsets = (placed[:, None] - ends).ravel()
        slides = (
            slide
            for room in (1.7 * LEAST_CELL, LEAST_CELL)  # the roomier if it can, since that takes fewer time steps
            for slide in sorted(np.r_[0, offsets, offsets - 1.01 * room, offsets + 1.01 * room], key=abs)
            if abs(slide) < 3 * LEAST_CELL and all(apart < 1e-7 or apart > room for apart in np.abs(offsets - slide))
        )
        wanted.update(zip(gap, ends + next(slides, 0)))
        placed = np.r_[placed, [wanted[corner] for corner in gap]]


def meshed(axis):
    """The lines along one axis, and the line for each corner. On the grid, an edge acts a third of a cell farther out."""
    wanted, gaps = {}, []
    for n, outline in enumerate(BOARD["outlines"]):
        ends = []
        for k, (a, b) in enumerate(zip(outline, outline[1:] + outline[:1])):
            if abs(a[axis] - b[axis]) < 1e-6:
                outward = np.sign(b[1 - axis] - a[1 - axis]) * (1 - 2 * axis)
                for corner in (k, (k + 1) % len(outline)):
                    wanted[n, corner] = a[axis] + outward * (BOARD["growth"] - EDGE_CELL / 3)
                    if abs(abs(a[1 - axis] - b[1 - axis]) - line) < 1e-3 and not any(a in port for port in BOARD["ports"]):
                        ends.append((n, corner))
        gaps += [ends] * (len(ends) == 4)
    slide_gaps(wanted, gaps)
    groups = [[at] for at in sorted({round(at, 6) for at in wanted.values()})]
    middle = lambda group: (group[0] + group[-1]) / 2
    while True:
        apart = np.diff([middle(group) for group in groups])
        k = apart.argmin()
        if apart[k] >= LEAST_CELL:
            break
        groups[k : k + 2] = [groups[k] + groups[k + 1]]
    edges = np.array([middle(group) for group in groups])
    moved = max(group[-1] - group[0] for group in groups) / 2
    if moved > 0.005:
        print(f"The mesh moves an edge by {moved:.3f} mm. A smaller LEAST_CELL avoids that, and takes longer.", file=sys.stderr)
    lines = list(edges)
    for at in np.r_[edges - EDGE_CELL, edges + EDGE_CELL]:
        if np.abs(np.array(lines) - at).min() > 0.7 * EDGE_CELL:
            lines.append(at)
    inner = graded(lines, MOST_CELL)
    outer = np.cumsum(EDGE_CELL * 1.4 ** np.arange(1, 30))
    outer = outer[: np.searchsorted(outer, AIR) + 1]
    nearest = lambda at: edges[np.abs(edges - at).argmin()]
    return np.r_[inner[0] - outer[::-1], inner, inner[-1] + outer], lambda n, k: nearest(wanted.get((n, k), BOARD["outlines"][n][k][axis]))


def spectra(t, signals):
    """With the ringing after the end of the run, as damped waves that all signals share (the matrix pencil)."""
    every = max(1, int(0.2 / f[-1] / (t[1] - t[0])))
    t, signals = t[::every], signals[:, ::every]
    tails = signals[:, t > PULSE]
    count = tails.shape[1]
    # A wave's history in all the signals together tells it from its neighbours, long before one signal would.
    halves = np.split(tails, 2)
    hankel = np.block([[np.lib.stride_tricks.sliding_window_view(tail, count // 2) for tail in half] for half in halves])
    columns, sizes, _ = np.linalg.svd(hankel, full_matrices=False)
    blocks = np.split(columns[:, : min(120, int((sizes > 3e-6 * sizes[0]).sum()))], 2)
    poles = np.linalg.eigvals(np.linalg.lstsq(np.vstack([b[:-1] for b in blocks]), np.vstack([b[1:] for b in blocks]), rcond=None)[0])
    poles = poles[np.abs(poles) < 1]
    amounts = np.linalg.lstsq(poles ** np.arange(count)[:, None], tails.T + 0j, rcond=None)[0] * poles[:, None] ** count
    turn = np.exp(-2j * np.pi * f * (t[1] - t[0]))
    later = (1 / (1 - turn[:, None] * poles)) @ amounts * (turn * np.exp(-2j * np.pi * f * t[-1]))[:, None]
    return np.exp(-2j * np.pi * np.outer(f, t)) @ signals.T + later


def solve(driven, folder):
    """Gives the times, how much later the currents are read, and the voltage and the current at each port."""
    (xs, x_of), (ys, y_of) = meshed(0), meshed(1)
    above = np.cumsum(EDGE_CELL * 1.4 ** np.arange(30))
    above = above[: np.searchsorted(above, BOARD["lid"] or 1.5 * AIR) + 1]
    if BOARD["lid"]:
        above = above[0] + (above - above[0]) * (BOARD["lid"] - above[0]) / (above[-1] - above[0])
    zs = np.r_[graded([0, h / 2, h - EDGE_CELL, h], h / 3), h + above]
    csx = ContinuousStructure()
    grid = csx.GetGrid()
    grid.SetDeltaUnit(1e-3)
    for name, lines in zip("xyz", (xs, ys, zs)):
        grid.SetLines(name, lines)
    step = 1e-3 / 299792458 / np.sqrt(sum(np.diff(lines).min() ** -2 for lines in (xs, ys, zs)))
    fdtd = openEMS(NrTS=int(RUN / step), EndCriteria=1e-9, TimeStep=step)
    fdtd.SetCSX(csx)
    fdtd.SetGaussExcite((f[0] + f[-1]) / 2, (f[-1] - f[0]) / 2)
    fdtd.SetBoundaryCond(["MUR", "MUR", "MUR", "MUR", "PEC", "PEC" if BOARD["lid"] else "MUR"])
    kappa = 2 * np.pi * BOARD["center"] * 8.8541878e-12 * BOARD["permittivity"] * BOARD["lossTangent"]
    csx.AddMaterial("substrate", epsilon=BOARD["permittivity"], kappa=kappa).AddBox([xs[0], ys[0], 0], [xs[-1], ys[-1], h])
    if BOARD["mask"]:
        # Spread over the first cell. That misses the field at the copper's edges, and with it up to half of the mask's effect.
        share, own = BOARD["mask"][0] / above[0], BOARD["mask"][1]
        mask = csx.AddMaterial("mask")
        mask.SetIsotropy(False)
        mask.SetMaterialProperty(epsilon=[1 + (own - 1) * share] * 2 + [1 / (1 - (1 - 1 / own) * min(share, 1))])
        mask.AddBox([xs[0], ys[0], h], [xs[-1], ys[-1], h + above[0]])
    copper = csx.AddMetal("copper")
    for n, outline in enumerate(BOARD["outlines"]):
        # As boxes between grid lines, since a polygon's own edge may fall either side of a line.
        corners = np.array([(x_of(n, k), y_of(n, k)) for k in range(len(outline))])
        us, vs = (np.unique(corners[:, axis]) for axis in (0, 1))
        for u0, u1 in zip(us, us[1:]):
            for v0, v1 in zip(vs, vs[1:]):
                u, v = (u0 + u1) / 2, (v0 + v1) / 2
                if sum(a[0] > u and (a[1] > v) != (b[1] > v) for a, b in zip(corners, np.roll(corners, -1, 0))) % 2:
                    copper.AddBox([u0 - 1e-6, v0 - 1e-6, h], [u1 + 1e-6, v1 + 1e-6, h], priority=10)
    for port, n in enumerate((0, len(BOARD["outlines"]) - 1)):
        a, b = ((x_of(n, k), y_of(n, k)) for k in map(BOARD["outlines"][n].index, BOARD["ports"][port]))
        fdtd.AddLumpedPort(port + 1, BOARD["impedance"], [*a, 0], [*b, h], "z", int(port == driven), priority=5)
    fdtd.Run(folder, numThreads=max(1, os.cpu_count() // 2))
    volts, amps = (np.array([np.loadtxt(os.path.join(folder, f"port_{kind}t_{port}"), comments="%").T for port in (1, 2)]) for kind in "ui")
    return volts[0, 0], amps[0, 0, 0] - volts[0, 0, 0], np.r_[volts[:, 1], BOARD["impedance"] * amps[:, 1]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.Pool(2) as pool:
        runs = pool.starmap(solve, [(port, os.path.join(scratch, str(port))) for port in range(2 - BOARD["symmetric"])])
    t, lag, first = runs[0]
    second = first[[1, 0, 3, 2]] if BOARD["symmetric"] else runs[1][2]
    # By frequency, voltage or current, port, and driven port.
    probes = spectra(t, np.r_[first, second]).reshape(-1, 2, 2, 2).transpose(0, 2, 3, 1)
    volts, amps = probes[:, 0], probes[:, 1] * np.exp(-2j * np.pi * f * lag)[:, None, None]
    s = (volts - amps) @ np.linalg.inv(volts + amps)
    if np.abs(s[:, 0, 1] - s[:, 1, 0]).max() > 0.02 or np.linalg.norm(s, 2, (1, 2)).max() > 1.02:
        print("The result is not reciprocal or not passive, so the ringing was not predicted well. Lengthen RUN.", file=sys.stderr)
    columns = [part for i, j in ((0, 0), (1, 0), (0, 1), (1, 1)) for part in (s[:, i, j].real, s[:, i, j].imag)]
    np.savetxt(OUT, np.column_stack([f, *columns]), fmt="%.10g", comments="", header=f"${MARK}\n# Hz S RI R {BOARD['impedance']}")
    print("Wrote", OUT)
`;

/** Its copper is a perfect sheet, so the substrate is given all the loss. */
export function openEmsScript(board: Board, design: Design): string {
  const { outlines, ports } = copperOf(board, false);
  const { permittivity, heightMm } = board.substrate;
  const { effectivePermittivity: effective, growthMm } = lineOf(board, board.lineMm);
  const filling = (permittivity * (effective - 1)) / (effective * (permittivity - 1));
  const pairs = (all: typeof outlines): number[][][] => all.map((points) => points.map(({ xMm, yMm }) => [xMm, yMm]));
  const figures = {
    permittivity,
    lossTangent: 1 / (filling * conditionsOf(board, design).unloadedQ),
    height: heightMm,
    side: board.sideMm,
    line: board.lineMm,
    growth: growthMm,
    lid: board.lidMm ?? 0,
    mask: board.mask ? [board.mask.thicknessMm, board.mask.permittivity] : [],
    symmetric: Number(isSymmetricBoard(board)),
    impedance: design.impedanceOhm,
    center: design.centerHz,
    bandwidth: design.bandwidthHz,
    start: Math.round(hzAt(design, -3)),
    stop: Math.round(hzAt(design, 3)),
    outlines: pairs(outlines),
    ports: pairs(ports),
  };
  const lines = Object.entries(figures).map(([key, value]) => `    "${key}": ${JSON.stringify(value)},\n`);
  return `#!/usr/bin/python3\n"""Solves a board of open loops in openEMS: python3 openems.py OUT.s2p [FINENESS]. Lengths are in mm, and frequencies in Hz."""\n\nBOARD = {\n${lines.join('')}}\n${SCRIPT}`;
}
