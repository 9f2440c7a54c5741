"""Which of Verilog's names a VHDL component can have."""

from collections.abc import Iterable

from intlift.rtl.verilog.names import identifier

# Up to VHDL-2019, with those of PSL.
_KEYWORDS = """
    abs access after alias all and architecture array assert assume assume_guarantee attribute begin block
    body buffer bus case component configuration constant context cover default disconnect downto else elsif
    end entity exit fairness file for force function generate generic group guarded if impure in inertial
    inherit inout is label library linkage literal loop map mod nand new next nor not null of on open or
    others out package parameter port postponed private procedure process property protected pure range
    record register reject release rem report restrict restrict_guarantee return rol ror select sequence
    severity shared signal sla sll sra srl strong subtype then to transport type unaffected units until use
    variable view vmode vpkg vprop vunit wait when while with xnor xor
"""
# From the standard packages. If two packages offer one name, VHDL hides both.
_STANDARD_NAMES = """
    ieee std work standard std_logic_1164 numeric_std boolean true false bit character severity_level note
    warning error failure integer real time fs ps ns us ms sec min hr delay_length now natural positive
    string bit_vector boolean_vector integer_vector real_vector time_vector minimum maximum to_string
    std_logic std_logic_vector std_ulogic std_ulogic_vector resolved rising_edge falling_edge is_x to_x01
    to_bit to_bitvector to_stdlogicvector to_hstring signed unsigned resize to_integer to_signed to_unsigned
    shift_left shift_right rotate_left rotate_right std_match
"""
_TAKEN = frozenset((_KEYWORDS + _STANDARD_NAMES).split())


def component_name(module: str, ports: Iterable[str]) -> str:
    """The module's own name, if VHDL can use it. VHDL ignores case, and has no `__` and no `_` at the end."""
    is_legal = "__" not in module and not module.endswith("_")
    if is_legal and module.lower() not in _TAKEN.union(ports):
        return module
    return f"{identifier(module)}_core"
