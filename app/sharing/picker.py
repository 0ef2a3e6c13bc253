"""A file input that sends its file in pieces, so that a large one holds nobody up."""

import param
from panel.custom import JSComponent

from ..look.assets import script


class FilePicker(JSComponent):
    """It sends `{kind, name, size}`, each `{piece}`, then `{end}`, and waits for each answer.

    The browser opens the chooser itself, on a click of anything that is styled with `chooses`.
    """

    answer = param.Dict({}, doc="Its `go_on` says whether the file is still wanted.")

    _esm = script("picker")
