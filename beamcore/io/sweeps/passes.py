"""The passes of a file of sweeps: the stretches over which one mobile is followed."""

import numpy as np

from beamcore.errors import InputError
from beamcore.io.arrays import Arrays
from beamcore.io.sweeps.columns import named_roles
from beamcore.io.sweeps.context import SweepReading
from beamcore.io.sweeps.roles import role_of
from beamcore.io.sweeps.shapes import changes
from beamcore.io.sweeps.sheet import Sheet
from beamcore.physics.types import Flags, Reals


def passes_in(opened: Sheet | Arrays, file_name: str) -> Reals:
    """The one number a sweep that a file of passes holds."""
    if isinstance(opened, Sheet):
        passes = opened.values[:, _columns_of_passes(opened)]
    else:
        arrays = {name: array for name, array in opened.items() if array is not None}
        named = [array for name, array in arrays.items() if role_of(name) == "pass"]
        passes = max(named or arrays.values(), key=np.size)
    if passes.size != max(passes.shape, default=1) or not passes.size:
        raise InputError(
            f"{file_name} holds a table of {' × '.join(map(str, passes.shape))}, and "
            "`beam_passes` takes one number a sweep. Keep one column, or name it seq_index."
        )
    return passes.real.astype(float).ravel()


def openings(passes: Reals | None, whole: Flags, reading: SweepReading) -> Flags:
    """Whether each whole sweep is the first of its pass."""
    if passes is None:
        passes = np.zeros(len(whole))
        reading.note("All sweeps count as one pass. Give `beam_passes` to number them.")
    elif len(passes) != len(whole):
        raise InputError(
            f"There are {len(whole):,} sweeps of powers and {len(passes):,} pass numbers. "
            "Give `beam_passes` one number for each sweep."
        )
    elif not np.isfinite(passes).all():
        raise InputError(
            f"Sweep {np.isfinite(passes).argmin() + 1:,} has no pass number. Give each sweep one."
        )
    opens_pass = changes(changes(passes).cumsum(dtype=int)[whole])
    if opens_pass.all():
        raise InputError(
            "No pass has a second sweep, so there is nothing to track. The sweeps of one pass "
            "must follow each other and share a number in `beam_passes`."
        )
    return opens_pass


def _columns_of_passes(sheet: Sheet) -> list[int]:
    """The one that is named so, or else all that are not blank, and do not count or time rows."""
    roles = named_roles(sheet)
    named = [column for column, role in roles.items() if role == "pass"]
    others = [
        column
        for column, values in zip(roles, sheet.values.T, strict=True)
        if roles[column] not in ("time", "counter")
        and not np.isnan(values).all()
        and (len(values) < 3 or (values[1:] != values[:-1] + 1).any())
    ]
    return named[:1] or others or list(roles)
