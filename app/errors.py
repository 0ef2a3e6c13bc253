"""How work can end early through no fault of the input."""


class Cancelled(Exception):
    """Nobody wants the result any more."""


class WorkerError(Exception):
    """The work was lost, as when a process dies."""
