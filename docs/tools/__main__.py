"""Writes the generated pages and drawings again: `python -m docs.tools`."""

from pathlib import Path

from docs.tools import diagrams, reference, waveforms

DOCS = Path(__file__).parents[1]
MAKERS = {
    "reference-commands.md": reference.commands_page,
    "reference-python.md": reference.python_page,
    "drawings/overview.svg": diagrams.overview,
    "drawings/line-core.svg": diagrams.line_core,
    "drawings/image-core.svg": diagrams.image_core,
    "drawings/shared-core.svg": diagrams.shared_core,
    "drawings/channel-core.svg": diagrams.channel_core,
    "drawings/line-waves.svg": waveforms.line_waves,
    "drawings/frame-waves.svg": waveforms.frame_waves,
    "drawings/channel-waves.svg": waveforms.channel_waves,
}

if __name__ == "__main__":
    for name, make in MAKERS.items():
        (DOCS / name).write_text(make(), encoding="utf-8")
