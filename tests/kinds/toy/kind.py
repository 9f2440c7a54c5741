from intlift.spec.conflicts import for_images_only
from intlift.spec.kind import Kind


class ToyKind(Kind):
    name = "toy"
    dimensions = 1
    hardware = "intlift.kinds.toy.hardware:build_toy"
    model = "intlift.kinds.toy.model:ToyModel"
    stimulus = "intlift.kinds.toy.stimulus:ToyStimulus"
    pictures = "intlift.kinds.toy.pictures:ToyPictures"
    datasheet = "intlift.kinds.toy:datasheet.md"
    c_header = "intlift.kinds.toy:model.h"
    c_model = "intlift.kinds.toy:model.c"

    def is_asked_for(self, options):
        return options.bits == 13 and options.levels == 1 and options.max_width is None

    def conflicts(self, options):
        yield from for_images_only(options)
        if options.inverse:
            yield "a toy core has no --inverse"

    def coefficient_ports(self, spec, levels):
        return [self.coefficient_port(spec.options, spec.options.samples_per_clock, levels[0])]
