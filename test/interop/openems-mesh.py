"""Meshes a board's openems.py without the solver, and prints each gap's width on the mesh, less what its edges are moved by on purpose."""

import json
import runpy
import sys
from unittest.mock import Mock

sys.modules.update(CSXCAD=Mock(), openEMS=Mock())
model = runpy.run_path(sys.argv[1])
board, (_, x_of) = model["BOARD"], model["meshed"](0)
widths = []
for n, outline in enumerate(board["outlines"]):
    sides = enumerate(zip(outline, outline[1:] + outline[:1]))
    left, right = sorted(x_of(n, k) for k, (a, b) in sides if abs(abs(a[1] - b[1]) - board["line"]) < 1e-6)
    widths.append(right - left + 2 * (board["growth"] - model["EDGE_CELL"] / 3))
print(json.dumps(widths))
