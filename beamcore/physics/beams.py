"""The beams that an array can be asked for. The first axis of every array is the trial."""

from dataclasses import dataclass

from beamcore.physics.types import Complexes, Counts, Directions


@dataclass(frozen=True, eq=False)
class Steered:
    """The beam a(v)/‖a‖ that is steered to the direction v, under the array's taper.

    `direction` has shape (trials,), and holds sin θ or, on a planar array, u + jv. The beam uses
    the first `antennas` elements of the first `rows` rows. Each count is one number, an array of
    shape (trials,), or None for all.
    """

    direction: Directions
    antennas: int | Counts | None = None
    rows: int | Counts | None = None


@dataclass(frozen=True, eq=False)
class Weighted:
    """Any beam, to which no taper is added. `weights` has shape (trials, MN), and ‖w‖ = 1."""

    weights: Complexes


@dataclass(frozen=True, eq=False)
class KroneckerBeam:
    """A planar array's beam whose weights are the product of a row's and a column's."""

    across: "Beam"
    up: "Beam"


Beam = Steered | Weighted | KroneckerBeam


def kronecker(across: Beam, up: Beam) -> Beam:
    """The product of a row's beam and a column's, in its simplest form."""
    if isinstance(across, Steered) and isinstance(up, Steered):
        return Steered(across.direction + 1j * up.direction, across.antennas, up.antennas)
    return KroneckerBeam(across, up)


def factors(beam: Steered | KroneckerBeam) -> tuple[Beam, Beam]:
    """The row's beam and the column's beam, whose product is a planar array's beam."""
    return (beam.across, beam.up) if isinstance(beam, KroneckerBeam) else steered_factors(beam)


def steered_factors(beam: Steered) -> tuple[Steered, Steered]:
    return Steered(beam.direction.real, beam.antennas), Steered(beam.direction.imag, beam.rows)
