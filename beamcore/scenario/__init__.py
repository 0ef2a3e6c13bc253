"""Every setting, declared once; scenarios as files and links; the recording that one replays.

It may use `trackers`, `recordings` and all below them.
"""
