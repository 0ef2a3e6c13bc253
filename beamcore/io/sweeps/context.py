"""One reading of a file of sweeps: what its user says, what is asked of them, and what is found."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from beamcore.errors import InputError, quoted
from beamcore.io.reading import Reading
from beamcore.physics.types import Reals

MAX_BEAMS = 256
LAYOUTS = {"sweep-rows": "each row is a sweep", "sweep-columns": "each column is a sweep"}


@dataclass(frozen=True)
class SweepOptions:
    """What a user says about the file. Users know each field as the setting `beam_<field>`."""

    unit: str | None = None
    layout: str | None = None
    pick: str | None = None  #: an answer to each question of "which?", with commas between
    decimal_mark: str | None = None
    force: bool = False


@dataclass(frozen=True, eq=False)
class Found:
    """A file's sweeps, in order and in the file's own unit."""

    powers: Reals  #: (sweeps, beams), with NaN for none
    heading: str = ""  #: what the file calls the powers
    passes: Reals | None = None
    angles_deg: Reals | None = None
    #: Whether the file itself says that these are beams, and not just columns of numbers.
    named: bool = False
    #: Whether its order is sure but it may leave sweeps out, as a split of a data set does.
    may_skip: bool = False


@dataclass
class SweepReading(Reading[SweepOptions]):
    _answers: list[str] = field(default_factory=list)

    def choose(self, question: str, names: Sequence[str], evident: int | None = None) -> int:
        """The place of the name that the user picks. Unless one is evident, they are asked."""
        choices = _as_choices(names)
        is_open = evident is None and len(choices) > 1
        for pick in self._open_picks():
            found = [k for k, choice in enumerate(choices) if choice.casefold() == pick.casefold()]
            if is_open and not found:  # rx will do for rx_beam
                word = re.compile(rf"(?<![^\W_]){re.escape(pick)}(?![^\W_])", re.I)
                found = [k for k, choice in enumerate(choices) if word.search(choice)]
            if len(found) == 1:
                self._answers.append(pick)
                return found[0]
        if is_open:
            self.ask(question, "beam_pick", [",".join([*self._answers, own]) for own in choices])
        return evident or 0

    def doubt(self, seen: str, expected: str) -> None:
        """Refuse what does not look like sweeps, unless the user insists."""
        if not self.options.force:
            raise InputError(
                f"This does not look like beam sweeps: {seen}. {expected} "
                "To play it all the same, set `beam_force`.",
                "beam_force",
            )
        self.note(f"It is played as `beam_force` says, though {seen}.")

    def check_picks(self) -> None:
        """One answer may make another needless, but some answer must have been used."""
        if (unused := self._open_picks()) and self._answers:
            self.note(f"The answer {quoted(','.join(unused))} in `beam_pick` was not needed.")
        elif unused:
            raise InputError(
                f"`beam_pick` names {quoted(unused[0])}, and the file offers no such choice. "
                "Clear it, to be told of any choices that there are."
            )

    def _open_picks(self) -> list[str]:
        picks = map(str.strip, (self.options.pick or "").split(","))
        return [pick for pick in picks if pick and pick not in self._answers]


def check_beams(count: int) -> None:
    if count > MAX_BEAMS:
        raise InputError(
            f"A sweep has {count:,} beams, and the limit is {MAX_BEAMS}. "
            "Keep only the columns of powers, and check `beam_layout`."
        )


def _as_choices(names: Sequence[str]) -> list[str]:
    """Names that can be typed into a setting, and told apart."""
    plain = ["".join(c for c in name[:80] if c.isprintable() and c not in ",`") for name in names]
    plain = [name.strip() for name in plain]
    is_clear = all(plain) and len({name.casefold() for name in plain}) == len(plain)
    return plain if is_clear else [f"{name} ({k})".strip() for k, name in enumerate(plain, 1)]
