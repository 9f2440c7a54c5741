"""Legal, distinct Verilog names."""

import re

from intlift import limits
from intlift.errors import InputError

# Verilog's and SystemVerilog's reserved words, since many flows read both as one language, and Icarus's.
KEYWORDS = frozenset(
    """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
    begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign
    default defparam design disable dist do edge else end endcase endchecker endclass endclocking endconfig
    endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty
    endsequence endspecify endtable endtask enum event eventually expect export extends extern final
    first_match for force foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff
    ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
    instance int integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype
    new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos
    posedge primitive priority process program property protected pull0 pull1 pulldown pullup
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg
    reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually
    s_nexttime s_until s_until_with scalared semaphore sequence shortint shortreal showcancelled signed
    small soft solve specify specparam static std string strong strong0 strong1 struct super supply0 supply1
    sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0
    tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with
    untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire
    with within wone wor wreal xnor xor
    """.split()  # noqa: SIM905
)
_LONGEST = 100
_PORT = re.compile(
    r"aclk|aresetn|width|height|error|irq|[sm]_axi_(aw|w|b|ar|r)[a-z]+|[sm]_axis(_y|_c|_even|_odd)?(_l\d)?_t[a-z]+"
)


def identifier(text: str) -> str:
    """Any text as a plain identifier."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[: _LONGEST - 20]
    return name if name[:1].isalpha() else f"wavelet_{name}".rstrip("_")


def module_name(name: str) -> str:
    """`name`, if it can name a module, its files and its C functions."""
    if not isinstance(name, str) or not re.fullmatch(rf"[A-Za-z][A-Za-z0-9_]{{0,{_LONGEST - 1}}}", name):
        raise InputError(
            f"{limits.shown(name)} cannot name a module: use up to {_LONGEST} ASCII letters, digits and "
            "underscores, starting with a letter"
        )
    if name in KEYWORDS or _PORT.fullmatch(name):
        raise InputError(f"{name!r} cannot name a module: it is a Verilog keyword, or the name of a port")
    return name


class Namespace:
    def __init__(self, *taken: str) -> None:
        self._counts = dict.fromkeys([*KEYWORDS, *taken], 1)

    def claim(self, wish: str) -> str:
        name = base = identifier(wish)
        while name in self._counts:
            self._counts[base] += 1
            name = f"{base}_{self._counts[base]}"
        self._counts[name] = 1
        return name
