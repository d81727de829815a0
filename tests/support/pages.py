"""Awkward ids, and pages as a parser and as Chromium see them."""

import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

AWKWARD = (
    "<script>document.title='ran'</script>",
    '"><img src=x onerror="document.title=1">',
    "</text></svg><u>u</u>",
    r"$\frac{$ 5 and $6$",
    "=1+1",
    "a|b [c](d) `e` *f* &amp;",
    "bell\x07 escape\x1b[31m\nline",
    "東京 {{ 7 * 7 }}",
    "w" * 150,
)

_MEASURE = """
<script>
addEventListener("load", () => {
  const seen = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, root = page.documentElement;
    page.querySelectorAll("details").forEach(each => each.open = true);
    const sizes = [...page.querySelectorAll("svg text")].map(
      text => parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b));
    seen[frame.name] = {
      overflow: root.scrollWidth - root.clientWidth,
      title: page.title,
      text: page.body.textContent,
      foreign: page.querySelectorAll("script, img, u, link, iframe").length,
      loaded: frame.contentWindow.performance.getEntriesByType("resource").length,
      smallest: Math.min(99, ...sizes),
    };
  }
  document.body.textContent = JSON.stringify(seen);
});
</script>
"""


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data

    def values(self, *names):
        return [value for name, value in self.attributes if name in names]


def in_chromium(pages, widths, folder):
    """Each page at each width, with its details open. The page's own policy is taken out, so that it hides nothing."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("the pages are tested in Chromium, and there is no `chromium` on PATH")
    frames = [
        f'<iframe name="{name} at {width}" width="{width}" height="800" '
        f'srcdoc="{html.escape(re.sub("<meta http-equiv[^>]*>", "", source))}"></iframe>'
        for name, source in pages.items()
        for width in widths
    ]
    harness = folder / "harness.html"
    harness.write_text(f'<meta charset="utf-8">{_MEASURE}<body>{"".join(frames)}', encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--hide-scrollbars", f"--user-data-dir={folder / 'user'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    dump = subprocess.run(
        [chromium, *flags, "--dump-dom", harness.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        check=True,
    )
    return json.loads(html.unescape(dump.stdout.partition("<body>")[2].rpartition("</body>")[0]))


def assert_sound(seen):
    for name, page in seen.items():
        assert (page["overflow"], page["foreign"], page["loaded"]) == (0, 0, 0), name
        assert page["title"] not in ("ran", "1") and page["smallest"] >= 8, name
