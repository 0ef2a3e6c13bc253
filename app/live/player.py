"""The one component that animates: it pulls batches, and moves them into the tagged parts."""

import param
from panel.custom import JSComponent

from ..look.assets import SCRIPTS, embedded, script
from ..look.glossary import MEANINGS
from .history import HISTORY, LOOKAHEAD


class Player(JSComponent):
    """It sends one request at a time, and each is answered by setting `batches`."""

    batches = param.Bytes(b"", doc="Packed batches, then four bytes that make each reply differ.")
    pokes = param.Integer(0, doc="Goes up when a change waits to hear which slot is on screen.")
    prefix = param.String(doc="What the tags of this player's parts begin with.")
    last_recorded = param.Integer(None, doc="For a replay, which has no server, its last slot.")
    served = param.Boolean(False, doc="Whether a server or a worker answers, not a notebook.")
    own_page = param.Boolean(False, doc="Whether the address bar and all keys are its to use.")
    copies = param.Dict({}, doc="Texts for the clipboard, which must be at hand before the click.")
    glossary = param.Dict(MEANINGS)
    history = param.Integer(HISTORY)
    lookahead = param.Integer(LOOKAHEAD)

    _esm = script("player")
    _importmap = {  # noqa: RUF012
        "imports": {
            f"beamcore/{path.name}": embedded(path) for path in (SCRIPTS / "player").glob("*.js")
        }
    }
