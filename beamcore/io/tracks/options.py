"""The questions that ask a user for a track option."""

from collections.abc import Sequence

from beamcore.errors import InputError, counted, listed
from beamcore.io.track import TRACK_CHOICES

_MOST_LISTED = 12


def ask(cause: str, option: str, choices: Sequence[str] = ()) -> InputError:
    """The error for a matter that one of an option's values would settle."""
    *others, last = choices = choices or TRACK_CHOICES[option]
    either = f"{', '.join(others)} or {last}" if others else last
    return InputError(f"{cause} Set `track_{option}` to {either}.", f"track_{option}", choices)


def pick_track(labels: Sequence[str], number: int | None, notes: list[str]) -> int:
    """The index of the track to read, among those that `labels` describe."""
    count = len(labels)
    if count == 1 and number in (None, 1):
        return 0
    if number is not None and 1 <= number <= count:
        notes.append(f"Number {number} of the file's {count:,} tracks is read.")
        return number - 1
    listing = listed([f"{n}: {label}" for n, label in enumerate(labels, 1)], _MOST_LISTED, "; ")
    raise InputError(
        f"The file holds {counted(count, 'track')} ({listing}). "
        "Set `track_number` to the one to follow.",
        "track_number",
        [str(n + 1) for n in range(min(count, _MOST_LISTED))],
    )
