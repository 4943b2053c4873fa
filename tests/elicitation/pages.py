import json

from damrisk_nb import widgets
from damrisk_nb.widgets.base import Button
from damrisk_nb.widgets.base.control import walk


def find(page, kind, words=""):
    def name(part):
        return getattr(part, "label", None) or getattr(part, "description", None) or part._form["label"]

    return next(part for part in walk(page) if isinstance(part, kind) and name(part).startswith(words))


def sent(page):
    """All that a browser would be told."""
    return json.dumps([part.get_state() for part in walk(page)], default=str)


def joined(store, code, name):
    page = widgets.Participant(code, store)
    find(page, Button, name).click()
    return page
