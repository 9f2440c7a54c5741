"""The size of some streaming C models: `python -m benchmarks.microcontroller`. It needs a C compiler."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

from intlift.flow.c_model import c_model
from intlift.spec.request import requested_spec
from intlift.tools import find_tool

_MAIN = '#include <stdio.h>\n#include "m_model.h"\nint main(void) { printf("%zu", sizeof(m_stream)); }\n'
_LEADS = {"tune": True, "bits": 24, "channels": 8, "levels": 6}
MODELS: list[tuple[str, dict[str, Any]]] = [
    ("5/3", {"bits": 12, "channels": 2, "levels": 4}),
    ("db2", {"bits": 12, "channels": 2, "levels": 3, "packets": True}),
    ("db2", {"bits": 12, "channels": 2, "levels": 4, "undecimated": True}),
    ("db4", _LEADS),
    ("db4", _LEADS | {"inverse": True, "lossy": True}),
]


def state_bytes(header: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m_model.h").write_text(header)
        Path(folder, "main.c").write_text(_MAIN)
        subprocess.run([find_tool("cc"), "main.c", "-o", "main"], cwd=folder, check=True)
        return int(subprocess.check_output([Path(folder, "main")]))


def main() -> None:
    print("| core | bits of a word | bits of a sum | bytes of state |\n|---|---|---|---|")
    for wavelet, options in MODELS:
        spec = requested_spec(wavelet, options)
        flags = "".join(
            f" --{name}" + ("" if value is True else f" {value}") for name, value in options.items()
        )
        fields, size = spec.kind.c_values(spec)["stream"], state_bytes(c_model(spec, "m")["m_model.h"])
        print(f"| `{wavelet}{flags}` | {fields['word_bits']} | {fields['sum_bits']} | {size} |")


if __name__ == "__main__":
    main()
