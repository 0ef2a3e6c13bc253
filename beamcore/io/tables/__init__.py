"""The one reader of tables in text, for tracks and sweeps. It needs no pandas, so a site has it.

`layout` finds the header and the rows, `names` says what a name means, and `remarks` finds units.
"""
