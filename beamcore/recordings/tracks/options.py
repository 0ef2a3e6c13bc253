"""The questions that ask a user for a track option."""

from collections.abc import Sequence

from beamcore.errors import InputError
from beamcore.recordings.track import TRACK_CHOICES

_MOST_LISTED = 12


def ask(cause: str, option: str, choices: Sequence[str] = ()) -> InputError:
    """The error for a matter that one of an option's values would settle."""
    *others, last = choices = choices or TRACK_CHOICES[option]
    listed = f"{', '.join(others)} or {last}" if others else last
    return InputError(f"{cause} Set `track_{option}` to {listed}.", f"track_{option}", choices)


def pick_track(labels: Sequence[str], number: int | None, notes: list[str]) -> int:
    """The index of the track to read, among those that `labels` describe."""
    count = len(labels)
    if count == 1 and number in (None, 1):
        return 0
    if number is not None and 1 <= number <= count:
        notes.append(f"Number {number} of the file's {count:,} tracks is read.")
        return number - 1
    shown = labels[:_MOST_LISTED]
    listing = "; ".join(f"{n}: {label}" for n, label in enumerate(shown, 1))
    raise InputError(
        f"The file holds {count:,} track{'s' * (count > 1)} "
        f"({listing}{'; …' * (count > len(shown))}). Set `track_number` to the one to follow.",
        "track_number",
        [str(n) for n in range(1, len(shown) + 1)],
    )
