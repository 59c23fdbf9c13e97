"""Reads a board's files with other people's readers. Prints the copper's area and extent as each has them, in mm."""

import json
import math
import re
import subprocess
import sys
import xml.etree.ElementTree as xml
import zipfile

import ezdxf
import sexpdata
from PIL import Image

DOTS_PER_MM = 100
folder = sys.argv[1]


def figures(outlines):
    xs, ys = zip(*(point for points in outlines for point in points))
    area = sum(abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(points, points[1:] + points[:1]))) / 2 for points in outlines)
    return {"area": area, "width": max(xs) - min(xs), "height": max(ys) - min(ys)}


def circle(x, y, radius):
    return [(x + radius * math.cos(k * math.pi / 2000), y + radius * math.sin(k * math.pi / 2000)) for k in range(4000)]


def gerber(name):
    done = subprocess.run(["gerbv", "-x", "png", "-B", "0", "-D", str(25.4 * DOTS_PER_MM), "-f", "#ffffffff", "-o", f"{folder}/out.png", f"{folder}/{name}"], capture_output=True, text=True, check=True)
    assert "CRITICAL" not in done.stderr, done.stderr
    image = Image.open(f"{folder}/out.png").convert("L").point(lambda level: 255 * (level > 127))
    left, top, right, bottom = image.getbbox()
    return {"area": image.histogram()[255] / DOTS_PER_MM**2, "width": (right - left) / DOTS_PER_MM, "height": (bottom - top) / DOTS_PER_MM}


def within(node, name):
    return [item for item in node if isinstance(item, list) and item[0] == sexpdata.Symbol(name)]


def corners(polygon, x=0, y=0):
    return [(x + at[1], y + at[2]) for at in within(polygon, "pts")[0][1:]]


drawing = ezdxf.readfile(f"{folder}/board.dxf")
assert not drawing.audit().has_errors and drawing.units == ezdxf.units.MM
layers = {name: [list(line.vertices()) for line in drawing.modelspace().query(f'LWPOLYLINE[layer=="{name}"]') if line.closed] for name in ("COPPER", "OUTLINE")}
svg = xml.parse(f"{folder}/board.svg").getroot()
assert [svg.get("width"), svg.get("height")] == [f"{size}mm" for size in svg.get("viewBox").split()[2:]]
footprint = sexpdata.load(open(f"{folder}/filter.kicad_mod"))
pads = [corners(within(within(pad, "primitives")[0], "gr_poly")[0], *within(pad, "at")[0][1:]) for pad in within(footprint, "pad")]
archive = zipfile.ZipFile(f"{folder}/board.zip")
zipfile.ZipFile(f"{folder}/panel.zip").extractall(f"{folder}/panel")
print(json.dumps({
    "dxf": figures(layers["COPPER"] + [circle(*each.dxf.center.vec2, each.dxf.radius) for each in drawing.modelspace().query('CIRCLE[layer=="COPPER"]')]),
    "svg": figures([[tuple(map(float, at)) for at in re.findall(r"(\S+),(\S+)", each.get("points"))] for each in svg.findall("{*}polygon")]
                   + [circle(*(float(each.get(key)) for key in ("cx", "cy", "r"))) for each in svg.findall("{*}circle")]),
    "kicad": figures(pads + [corners(each) for each in within(footprint, "fp_poly") if within(each, "layer")[0][1] == "F.Cu"]),
    "gerber": gerber("board-F_Cu.gbr"),
    "edges": [figures(layers["OUTLINE"]), gerber("board-Edge_Cuts.gbr"), gerber("board-B_Cu.gbr"), gerber("board-F_Mask.gbr")],
    "holes": gerber("board.drl"),
    "bottomMask": gerber("board-B_Mask.gbr"),
    "print": gerber("board-F_Silkscreen.gbr"),
    "panel": [gerber(f"panel/board-{layer}.gbr") for layer in ("F_Cu", "Edge_Cuts", "V_Cut")],
    "zipped": [name for name in archive.namelist() if archive.read(name) == open(f"{folder}/{name}", "rb").read()],
}))
