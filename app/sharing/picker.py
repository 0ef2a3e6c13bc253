"""A file input that sends its file in pieces, so that a large one holds nobody up."""

import param
from panel.custom import JSComponent

from ..look.assets import script


class FilePicker(JSComponent):
    """It sends `{name, size}`, then each `{piece}`, then `{end}`, and waits for each answer."""

    wanted = param.Dict({}, doc="Setting it opens the chooser, for the types that it may `accept`.")
    answer = param.Dict({}, doc="Its `go_on` says whether the file is still wanted.")

    _esm = script("picker")
