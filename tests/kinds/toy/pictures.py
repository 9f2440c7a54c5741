from intlift.drawing.blocks import DrawnBlock
from intlift.kinds.line.pictures import LinePictures


class ToyPictures(LinePictures):
    def chain(self):
        *earlier, level = super().chain()
        return [*earlier, level._replace(outputs=()), DrawnBlock("Inverters", outputs=level.outputs)]
