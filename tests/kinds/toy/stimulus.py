from intlift.kinds.line.stimulus import LineStimulus
from intlift.verify.stimulus import Case, each


class ToyStimulus(LineStimulus):
    def further_cases(self):
        return [Case("a line of zeros", [(9,)], each(self.blank))]
