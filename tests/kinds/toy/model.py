from intlift.verify.models.levels import LevelsModel


class ToyModel(LevelsModel):
    def item_of(self, images):
        return super().item_of([~image for image in images])

    def images_in(self, item):
        return [~image for image in super().images_in(item)]
