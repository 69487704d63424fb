"""Reading a report back, as a browser or a spreadsheet would."""

import csv
from html.parser import HTMLParser


class Page(HTMLParser):
    """`text` is all that a reader sees, `chart_text` the labels inside charts, `code` the blocks to copy,
    and `tags` each (name, attributes).
    """

    def __init__(self, path):
        super().__init__()
        self.tags, self.chart_text, self._pieces, self._inside = [], [], [], None
        self.code = []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._inside = tag

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, data):
        if self._inside != "style":
            self._pieces.append(data)
        if self._inside == "text":
            self.chart_text.append(data)
        if self._inside == "pre":
            self.code.append(data)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
