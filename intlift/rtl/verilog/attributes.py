"""The attributes of signals and memories that the writer reads. It passes any others on to the Verilog."""

from collections.abc import Mapping

# The heading under which a signal or a memory is written.
SECTION = "section"
# For a register that has no reset, or a memory of zeros, which must not start as X.
POWERS_UP = "powers_up"
# For a wire that synthesis must not merge logic across. It is written as `keep`, but only if it is read.
BOUNDARY = "boundary"


def attribute_text(attributes: Mapping[str, object]) -> str:
    """The `(* ... *)` before a declaration, or nothing."""
    texts = []
    for key, value in _for_every_tool(attributes).items():
        if key == BOUNDARY:
            texts.append("keep")
        elif key not in (SECTION, POWERS_UP):
            texts.append(key if value == 1 else f"{key} = {literal(value)}")
    return f"(* {', '.join(texts)} *) " if texts else ""


def _for_every_tool(attributes: Mapping[str, object]) -> dict[str, object]:
    """Yosys and Vivado read `ram_style`, Quartus `ramstyle`, and Synplify and Gowin `syn_ramstyle`.

    Quartus names blocks by their part, such as M10K, so it is left to choose.
    """
    blocks = ["block_ram"] if attributes.get("ram_style") == "block" else []
    unchecked = ["no_rw_check"] if attributes.get("no_rw_check") else []
    others = {"ramstyle": ",".join(unchecked), "syn_ramstyle": ",".join(blocks + unchecked)}
    return {**attributes, **{key: text for key, text in others.items() if text and key not in attributes}}


def literal(value: object) -> str:
    """A string or a number, as the value of an attribute or a parameter."""
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    return str(int(value) if isinstance(value, bool) else value)
