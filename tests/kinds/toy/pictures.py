from intlift.drawing.blocks import Block
from intlift.kinds.line.pictures import LinePictures


class ToyPictures(LinePictures):
    def chain(self):
        *earlier, level = super().chain()
        return [*earlier, level._replace(outputs=()), Block("Inverters", outputs=level.outputs)]
