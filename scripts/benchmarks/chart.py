"""Draws the throughput of each server as an SVG, with one panel for each workload."""

from collections.abc import Sequence
from html import escape

from benchmarks.servers import Server, Workload

NAMES_WIDTH = 125
PANEL_WIDTH = 180
LONGEST_BAR = 125
ROW_HEIGHT = 22
BAR_HEIGHT = 15
TOP = 52
OWN_COLOUR = "#c2410c"
PEER_COLOUR = "#94a3b8"


def draw(servers: Sequence[Server], workloads: Sequence[Workload]) -> str:
    """The first server stands out."""
    width = NAMES_WIDTH + PANEL_WIDTH * len(workloads)
    height = TOP + ROW_HEIGHT * len(servers) + 8
    shapes = [
        # So that it can be read on a dark page too.
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(10, 18, "Thousands of requests a second, on one core. Each panel has its own scale."),
    ]
    for row, server in enumerate(servers):
        shapes.append(text(10, TOP + row * ROW_HEIGHT + 12, server.name))
    for column, workload in enumerate(workloads):
        shapes += panel(NAMES_WIDTH + column * PANEL_WIDTH, servers, workload)

    size = f'width="{width}" height="{height}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([head, *shapes, "</svg>", ""])


def panel(left: int, servers: Sequence[Server], workload: Workload) -> list[str]:
    speeds = [server.median(workload, "per_second") for server in servers]
    shapes = [text(left, TOP - 8, workload.name)]
    for row, speed in enumerate(speeds):
        top = TOP + row * ROW_HEIGHT
        length = round(LONGEST_BAR * speed / max(speeds))
        colour = PEER_COLOUR if row else OWN_COLOUR
        shapes.append(f'<rect x="{left}" y="{top}" width="{length}" height="{BAR_HEIGHT}" fill="{colour}"/>')
        shapes.append(text(left + length + 4, top + 12, f"{speed / 1000:.1f}"))
    return shapes


def text(left: int, baseline: int, words: str) -> str:
    return f'<text x="{left}" y="{baseline}">{escape(words)}</text>'
