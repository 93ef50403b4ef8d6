"""An extension of Griffe, the reader of docstrings, that makes the site show examples as code."""

import re

import griffe

EXAMPLE_HEADING = re.compile(r"^Example:$", re.MULTILINE)


class ExamplesAsCode(griffe.Extension):
    """Rename ``Example:`` to ``Examples:``, the only heading under which Griffe reads doctests."""

    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring is not None:
            obj.docstring.value = EXAMPLE_HEADING.sub("Examples:", obj.docstring.value)
