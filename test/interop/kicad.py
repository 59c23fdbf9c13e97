"""Opens a board's files in KiCad itself. Prints what its design rule check finds, and how much a ground pour fills, in mm²."""

import json
import re
import sys

import pcbnew

folder = sys.argv[1]
MM = 1e6


def rectangle(left, top, right, bottom):
    shape = pcbnew.SHAPE_POLY_SET()
    shape.NewOutline()
    for x, y in ((left, top), (right, top), (right, bottom), (left, bottom)):
        shape.Append(int(x), int(y))
    return shape


def poured(board, box):
    """Pours the top all over, islands too, and gives the area that it fills within the box."""
    zone = pcbnew.ZONE(board)
    zone.SetLayer(pcbnew.F_Cu)
    zone.SetIslandRemovalMode(pcbnew.ISLAND_REMOVAL_MODE_NEVER)
    zone.Outline().Append(rectangle(-500 * MM, -500 * MM, 500 * MM, 500 * MM))
    board.Add(zone)
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    within = rectangle(box.GetLeft() + MM / 10, box.GetTop() + MM / 10, box.GetRight() - MM / 10, box.GetBottom() - MM / 10)
    within.BooleanIntersection(zone.GetFilledPolysList(pcbnew.F_Cu), pcbnew.SHAPE_POLY_SET.PM_FAST)
    return abs(within.Area()) / MM**2


def findings(board):
    assert pcbnew.WriteDRCReport(board, f"{folder}/drc.txt", pcbnew.EDA_UNITS_MILLIMETRES, True)
    return sorted(set(re.findall(r"^\[(\w+)\]", open(f"{folder}/drc.txt").read(), re.M)))


def footprint_under_pour(keeps_out):
    board = pcbnew.NewBoard(f"{folder}/other.kicad_pcb")
    edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_RECT)
    edge.SetLayer(pcbnew.Edge_Cuts)
    edge.SetStart(pcbnew.wxPointMM(-100, -100))
    edge.SetEnd(pcbnew.wxPointMM(100, 100))
    board.Add(edge)
    footprint = pcbnew.FootprintLoad(folder, "filter")
    board.Add(footprint)
    (zone,) = footprint.Zones()
    zone.SetDoNotAllowCopperPour(keeps_out and zone.GetDoNotAllowCopperPour())
    return poured(board, zone.GetBoundingBox())


board = pcbnew.LoadBoard(f"{folder}/board.kicad_pcb")
copper = pcbnew.SHAPE_POLY_SET()
board.ConvertBrdLayerToPolygonalContours(pcbnew.F_Cu, copper)
copper.Simplify(pcbnew.SHAPE_POLY_SET.PM_FAST)
result = {"area": abs(copper.Area()) / MM**2, "asWritten": findings(board)}
result["poured"] = poured(board, board.GetBoardEdgesBoundingBox())
result["afterPour"] = findings(board)
# A via on a feed is a short, which the check has to find.
via = pcbnew.PCB_VIA(board)
via.SetPosition(next(pad for pad in board.GetPads() if pad.GetNumber() == "1").GetPosition())
via.SetNet(board.FindNet("GND"))
board.Add(via)
result["shorted"] = findings(board)
print(json.dumps({**result, "footprint": footprint_under_pour(True), "withoutKeepOut": footprint_under_pour(False)}))
