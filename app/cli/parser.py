"""An argument parser that takes negative values, and whose complaints are one `InputError`."""

import argparse
import re
from collections.abc import Sequence
from typing import NoReturn

from beamcore.errors import InputError, nearest, quoted

_NEGATIVE = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str) -> None:
        super().__init__(
            prog,
            description=description,
            allow_abbrev=False,  # or a new setting would break someone's script
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """The parsed words."""
        flags = [flag for action in self._actions for flag in action.option_strings]
        joined: list[str] = []
        for word in words:
            name, _, value = word.partition("=")
            if name in flags and value == "--":  # argparse would turn it into an empty list
                self.error(f"{name}: expected one argument")
            if joined and joined[-1] in flags and _NEGATIVE.match(word):
                joined[-1] += f"={word}"  # argparse would take -3,4 or -1e-3 for a flag
            elif name.startswith("-") and name not in (*flags, "-", "--") and "--" not in joined:
                names = [flag.lstrip("-") for flag in flags if flag.startswith("--")]
                hint = nearest(name.lstrip("-"), names).replace("mean ", "mean --")
                raise InputError(
                    f"There is no flag {quoted(name)}.{hint or f' See {self.prog} --help.'}"
                )
            else:
                joined.append(word)
        return self.parse_intermixed_args(joined)

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"^argument (\S+):", r"\1:", message)[:300]
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")
