"""One viewer's Explore tab. It has one job at a time."""

from typing import Any

from beamcore import Scenario
from beamcore.files.output import csv_text

from ..line import Line
from .axes import point_at
from .inquiry import Inquiry


class Desk:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._inquiry: Inquiry | None = None

    def start(self, form: dict[str, Any], scenario: Scenario) -> None:
        self.cancel()

        def pass_on(news: dict[str, Any]) -> None:
            if self._line.connected:
                self._line.send({"explore": news | {"ticket": form.get("ticket")}})
            else:
                self.cancel()

        self._inquiry = Inquiry(form, scenario, lambda news: self._line.soon(pass_on, news))

    def cancel(self) -> None:
        if self._inquiry:
            self._inquiry.cancel()

    def retheme(self, dark: bool) -> None:
        if self._inquiry:
            self._inquiry.dark = dark
            self._line.in_background(self._inquiry.draw)

    def download(self) -> None:
        if self._inquiry and (outcome := self._inquiry.outcome):
            name = f"{self._inquiry.name}.csv"
            self._line.in_background(
                lambda: csv_text(*outcome.table()),
                lambda text: self._line.send({"download": {"name": name, "text": text}}),
            )

    def scenario_at(self, chart: int, x: float, y: float) -> Scenario | None:
        """The scenario of the point or cell at a place in a chart, if there is one."""
        outcome = self._inquiry and self._inquiry.outcome
        if not outcome or chart not in range(len(outcome.charts)):
            return None
        point = point_at(outcome.charts[chart], x, y)
        return point.scenario if point else None
