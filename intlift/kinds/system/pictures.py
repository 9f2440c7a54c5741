"""The pictures of a system core: those of the plain core, and what is around it."""

from intlift.drawing.blocks import DrawnBlock
from intlift.drawing.maps import Map
from intlift.drawing.waves import Timing, Value
from intlift.kinds.image.maps import maps_apart
from intlift.kinds.image.pictures import ImagePictures
from intlift.kinds.system.registers import registers_of
from intlift.pictures.parts import arrows
from intlift.spec.core import CoreSpec


class SystemPictures(ImagePictures):
    def band_maps(self) -> list[Map]:
        return maps_apart("In memory", self.spec) if self.spec.options.memory else super().band_maps()

    def timings(self) -> list[Timing]:
        streams = super().timings()
        return [*streams, _register_access(self.spec)] if self.spec.options.control else streams

    def chain(self) -> list[DrawnBlock]:
        options, chain = self.spec.options, super().chain()
        if options.dma:
            chain.insert(0, DrawnBlock("DMA stream", "a frame is one packet"))
        if options.memory:
            detail = "bursts into rows of the levels" if options.inverse else "bands apart, in bursts"
            chain.append(DrawnBlock("Memory port", detail, outputs=arrows(self.spec.ports_for("memory"))))
        return chain

    def control_title(self) -> str:
        return "Registers and control" if self.spec.options.control else super().control_title()


def _register_access(spec: CoreSpec) -> Timing:
    offsets = {register.name: f"0x{register.offset:02X}" for register in registers_of(spec.options)}

    def during(first: int, last: int, value: bool | str = True) -> list[Value]:
        return [value if first <= clock <= last else False if value is True else None for clock in range(8)]

    signals = {
        "awvalid, wvalid": during(1, 2),
        "awready, wready": during(2, 2),
        "awaddr": during(1, 2, offsets["control"]),
        "wdata": during(1, 2, "1"),
        "bvalid": during(3, 3),
        "arvalid": during(5, 5),
        "araddr": during(5, 5, offsets["status"]),
        "rvalid": during(6, 6),
        "rdata": during(6, 6, "status"),
    }
    return Timing("s_axi: starting a frame and reading status, with bready and rready high", signals)
