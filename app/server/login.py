"""The password page. Unlike Panel's own, it keeps the link through a mistyped password."""

import json
import os
import re
from hmac import compare_digest
from typing import Any

from panel.auth import BasicAuthProvider, BasicLoginHandler

from beamcore import InputError
from beamcore.errors import quoted
from beamcore.io import DataFile

from ..ui.assets import MARKUP
from ..ui.widgets import frame_variables

_MAX_FILE_BYTES = 1_000_000
_ANYONE = "viewer"


def auth_provider(password_or_file: str) -> BasicAuthProvider:
    """One password for everyone, or a JSON file of names and passwords."""
    named = os.path.isfile(password_or_file)  # noqa: PTH113 (a long password is no error to it)
    passwords = _read_passwords(password_or_file) if named else {_ANYONE: password_or_file}

    class Login(BasicLoginHandler):
        def get(self, refused: bool = False, name: str = "") -> None:
            page = MARKUP.get_template("login.html")
            self.write(page.render(frame_variables(True), named=named, name=name, refused=refused))

        def post(self) -> None:
            name = self.get_body_argument("username", "") if named else _ANYONE
            given = self.get_body_argument("password", "", strip=False).encode()
            if name not in passwords or not compare_digest(given, passwords[name].encode()):
                return self.get(refused=True, name=name)
            self.set_current_user(name)
            link = self.get_query_argument("next", "")
            return self.redirect(link if re.match(r"/app(\?|$)", link) else "app")

    class Provider(BasicAuthProvider):
        @property
        def login_handler(self) -> Any:
            return Login

    return Provider()


def _read_passwords(path: str) -> dict[str, str]:
    try:
        passwords = json.loads(DataFile.open(path, _MAX_FILE_BYTES).content)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        passwords = None
    entries = passwords.items() if isinstance(passwords, dict) else ()
    if not entries or not all(name and isinstance(word, str) for name, word in entries):
        raise InputError(
            f"{quoted(path, 200)} is a file, but not one of names and passwords. "
            'Write it as JSON, such as {"name": "password"}.'
        )
    return dict(entries)
