"""The chart that CONTRIBUTING.md adds: an exponentially weighted average of the rank scores."""

from ssr_sr.charts.score_chart import ScoreChart


class Ewma(ScoreChart):
    short_name = "EWMA"
    parameters = {"weight": 0.1}

    def advance(self, level, score):
        return (1 - self.weight) * level + self.weight * score
