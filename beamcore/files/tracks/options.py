"""The values that the track options take, and the questions that ask for them."""

from collections.abc import Sequence

from beamcore.errors import InputError, quoted
from beamcore.recordings import TRACK_CHOICES, TrackOptions

_MOST_LISTED = 12


def ask(cause: str, option: str, choices: Sequence[str] = ()) -> InputError:
    """The error for a matter that one of an option's values would settle."""
    *others, last = choices = choices or TRACK_CHOICES[option]
    listed = f"{', '.join(others)} or {last}" if others else last
    return InputError(f"{cause} Set `track_{option}` to {listed}.", f"track_{option}", choices)


def check_options(options: TrackOptions) -> None:
    """Refuse values that no file could make sense of."""
    for option, choices in TRACK_CHOICES.items():
        value = getattr(options, option)
        if value is not None and value not in choices:
            raise ask(f"{quoted(value)} is not a known {option.replace('_', ' ')}.", option)
    if options.interval_s is not None and not 1e-6 <= options.interval_s <= 1e6:
        raise InputError(
            f"`track_interval_s` must be from 1e-6 to 1e6 seconds, not {options.interval_s:g}.",
            "track_interval_s",
        )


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
