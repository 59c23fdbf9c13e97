"""Rings one open loop, or one of a pair, in openEMS, on finer and finer meshes, and prints its resonance on each.

python3 openems-loop.py '{"permittivity": 3.55, "height": 0.813, "side": 6.9, "line": 0.86, "gap": 1.1, "hz": 4.2e9}' 1 1.5 2 3

The numbers say how many times finer than in a board's openems.py the mesh is. With "spacing", a second loop stands back to back
with it, and both resonances are given. "lid" is the air above the copper, and "mask" is [thickness, permittivity]. Lengths are in mm.
"""

import json
import os
import sys
import tempfile

import numpy as np

np.float, np.int, np.complex = float, int, complex  # openEMS 0.0.35 still uses these
from CSXCAD import ContinuousStructure
from openEMS import openEMS

LOOP = json.loads(sys.argv[1])
h, side, line, gap, hz = (LOOP[key] for key in ("height", "side", "line", "gap", "hz"))
PERIODS = 12


def graded(edges, low, high, cell, most):
    """Cells of the given size beside each edge, which grow by a third from there."""
    stations, out = sorted({low, *edges, high}), []
    for a, b in zip(stations, stations[1:]):
        x = np.linspace(a, b, 2000)
        apart = np.abs(x[:, None] - np.array(edges)).min(1)
        size = np.minimum(cell + 0.33 * np.maximum(0, apart - cell), most + 0.3 * np.maximum(0, apart - 2 * side / 5))
        cells = np.cumsum(1 / size) * (b - a) / 2000
        own = np.interp(np.linspace(cells[0], cells[-1], max(1, round(cells[-1])) + 1), cells, x)
        out += list(own[:-1])
    lines = np.r_[out, high]
    for at in np.r_[np.array(edges) - cell, np.array(edges) + cell]:
        k = np.abs(lines - at).argmin()
        if lines[k] not in stations:
            lines[k] = at
    return lines


def resonance(fineness, wall):
    """The gap is toward +x. The resonance is odd in y, so half of the loop stands on an electric wall."""
    cell, air = min(h, line) / 5 / fineness, LOOP.get("air", 10) * h
    outer, inner, end = side / 2 - cell / 3, side / 2 - line + cell / 3, gap / 2 + cell / 3
    most = side / 16 / fineness**0.5
    xs = graded([-outer, -inner, inner, outer], -side / 2 - (LOOP["spacing"] / 2 if wall else air), side / 2 + air, cell, most)
    if wall == "PMC":  # openEMS puts a magnetic wall half a cell in
        xs = np.r_[xs[0] - cell / 2, xs[0] + cell / 2, xs[xs > xs[0] + cell]]
    ys = graded([end, inner, outer], 0, side / 2 + air, cell, most)
    zs = graded([h], 0, h + LOOP.get("lid", 1.5 * air), cell, h / 3 / fineness**0.5)
    csx = ContinuousStructure()
    csx.GetGrid().SetDeltaUnit(1e-3)
    for name, lines in zip("xyz", (xs, ys, zs)):
        csx.GetGrid().SetLines(name, lines)
    step = 1e-3 / 299792458 / np.sqrt(sum(np.diff(lines).min() ** -2 for lines in (xs, ys, zs)))
    fdtd = openEMS(NrTS=int(PERIODS / hz / step), EndCriteria=1e-12, TimeStep=step)
    fdtd.SetCSX(csx)
    fdtd.SetGaussExcite(hz, 0.7 * hz)
    fdtd.SetBoundaryCond([wall or "MUR", "MUR", "PEC", "MUR", "PEC", "PEC" if "lid" in LOOP else "MUR"])
    csx.AddMaterial("substrate", epsilon=LOOP["permittivity"]).AddBox([xs[0], 0, 0], [xs[-1], ys[-1], h])
    if "mask" in LOOP:
        (thickness, permittivity), top = LOOP["mask"], zs[zs > h + 1e-9][0]
        share = thickness / (top - h)
        along, across = 1 + (permittivity - 1) * share, 1 / (1 - (1 - 1 / permittivity) * share)
        mask = csx.AddMaterial("mask")
        mask.SetIsotropy(False)
        mask.SetMaterialProperty(epsilon=[along, along, across])
        mask.AddBox([xs[0], 0, h], [xs[-1], ys[-1], top])
    copper = csx.AddMetal("copper")
    for x0, x1, y0, y1 in ((-outer, -inner, 0, outer), (-outer, outer, inner, outer), (inner, outer, end, outer)):
        copper.AddBox([x0 - 1e-6, y0 - 1e-6, h], [x1 + 1e-6, y1 + 1e-6, h], priority=10)
    csx.AddExcitation("kick", exc_type=0, exc_val=[0, 0, 1]).AddBox([outer, end, 0], [outer, end, h])
    csx.AddProbe("volts", p_type=0).AddBox([inner, end, 0], [inner, end, h])
    with tempfile.TemporaryDirectory() as folder:
        loud = os.dup(1)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        fdtd.Run(folder, numThreads=1)
        os.dup2(loud, 1)
        t, volts = np.loadtxt(os.path.join(folder, "volts"), comments="%").T
        os.chdir("/")
    tail = volts[t > 5 / hz]
    columns = np.linalg.svd(np.lib.stride_tricks.sliding_window_view(tail, len(tail) // 2), full_matrices=False)[0][:, :8]
    poles = np.linalg.eigvals(np.linalg.lstsq(columns[:-1], columns[1:], rcond=None)[0])
    amounts = np.linalg.lstsq(poles ** np.arange(len(tail))[:, None], tail + 0j, rcond=None)[0]
    found = np.abs(np.angle(poles)) / (2 * np.pi * (t[1] - t[0]))
    return found[np.argmax(np.abs(amounts * poles ** len(tail)) * (np.abs(found / hz - 1) < 0.3))]


for fineness in map(float, sys.argv[2:]):
    found = [resonance(fineness, wall) for wall in (("PEC", "PMC") if "spacing" in LOOP else (None,))]
    print(json.dumps({"fineness": fineness, "hz": [round(each) for each in found]}), flush=True)
