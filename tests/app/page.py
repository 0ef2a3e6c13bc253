"""A dashboard with no browser: it is asked as the player asks, and its batches are unpacked."""

import asyncio
import json
import struct

import numpy as np
import panel as pn

from beamcore_app.backend import Backend
from beamcore_app.dashboard import DashboardViewer
from beamcore_app.lessons.library import load_lessons
from beamcore_app.sharing.loading import Loader, Upload
from beamcore_app.ui.notices import Dialog

LESSONS = load_lessons()


class Page:
    def __init__(self, query="", dashboard=None, host=Backend):
        self.dashboard = dashboard or DashboardViewer(host(), LESSONS, query)
        self.session, self.widgets = self.dashboard._session, self.dashboard.widgets
        self.view, self.dialog = self.dashboard._view, Dialog()
        self.loader = Loader(self.view, self.dialog)
        #: By slot, the batch and the row of it as it ran, and as things stand after it.
        self.slots, self.poses, self.latest = {}, {}, None
        self.ask(0)

    @property
    def scenario(self):
        return self.dashboard.scenario

    @property
    def query(self):
        return self.dashboard._address.bar.address["query"]

    @property
    def notices(self):
        return " ".join(self.session.notices.texts)

    def parts(self, css_class):
        return self.dashboard.__panel__().select(lambda part: css_class in part.css_classes)

    def widget(self, label):
        widgets = self.dashboard.__panel__().select(pn.widgets.WidgetBase)
        [widget] = [widget for widget in widgets if widget.label == label]
        return widget

    def press(self, label):
        self.widget(label).clicks += 1

    def ask(self, slot, count=0, *gestures, **more):
        """Say which slot is on screen, as the player does after a change. Give the batches."""
        request = {"slot": slot, "count": count, "lead": 0, "gestures": gestures} | more
        batches = list(unpack(asyncio.run(self.session.answer(request))))
        for batch in batches:
            if batch["review"]:
                self.poses |= {batch["first"] + i: (batch, i) for i in range(batch["count"])}
                continue
            self.latest = batch
            kept = 0 if batch.get("restart") else batch["first"] + batch["snapshot"]
            self.slots = {n: slot for n, slot in self.slots.items() if n < kept}
            rows = {batch["first"] + i: (batch, i) for i in range(batch["count"])}
            self.poses = {n: pose for n, pose in self.poses.items() if n < kept} | rows
            if not batch["snapshot"]:
                self.slots |= rows
        return batches

    def pull_to(self, slot):
        while (missing := slot - max(self.slots, default=0)) > 0:
            assert self.ask(0, missing)

    def trace(self, plot, name, first=1):
        """A line of a plot over time."""

        def value(batch, i):
            table = batch["tables"][f"{plot}/traces"]
            return table.get("raw", table["value"]["values"])[i, table["name"].index(name)]

        return np.array([value(*self.slots[n]) for n in sorted(self.slots) if n >= first])

    def table(self, key, slot, piece):
        return self.poses[slot][0]["tables"][key]["pieces"][piece]

    def cells(self, key):
        """A readout's texts in the latest slot."""
        return self.latest["tables"][key]["cells"]["values"][-1]

    def upload(self, kind, name, content, **answers):
        upload = Upload(kind, name, len(content))
        upload.add(content)
        asyncio.run(self.loader.load(upload, answers))
        self.ask(0)


def unpack(packed):
    while len(packed) > 4:
        text, size = struct.unpack_from("<II", packed)
        block = packed[8 + text : 8 + text + size]

        def restore(item, block=block):
            if "pieces" in item:  # most tests look only at a table's first piece
                return item["pieces"][0] | item
            if "dtype" not in item:
                return item
            values = np.frombuffer(block, item["dtype"], item["size"], item["offset"])
            return values.reshape(item["shape"])

        yield json.loads(packed[8 : 8 + text], object_hook=restore)
        packed = packed[8 + text + size :]
