"""The FuseSoC generator that `intlift.core` declares. FuseSoC passes it one YAML file."""

import sys
from pathlib import Path

import yaml

from intlift.cli import main


def generate(request: Path) -> None:
    """Build in the current folder, where FuseSoC then finds the new core file."""
    fields = yaml.safe_load(request.read_text(encoding="utf-8"))
    options = dict(fields["parameters"])
    if "wavelet" not in options:
        sys.exit("intlift: the generator needs the parameter `wavelet`")
    wavelet = str(options.pop("wavelet"))
    beside = Path(fields["files_root"], wavelet)
    flags = [
        f"--{str(key).replace('_', '-')}" + ("" if value is True else f"={value}")
        for key, value in options.items()
        if value is not False
    ]
    main(["build", *flags, "--output=.", "--", str(beside) if beside.is_file() else wavelet])


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
