"""A report as headless Chromium lays it out."""

import html
import json
import re
import shutil
import subprocess

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_browser = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium or Chrome on the PATH")

# The report's own policy forbids foreign scripts, so it is inspected from a page that frames it.
FRAME = """<!DOCTYPE html><meta charset="utf-8"><pre id="answer"></pre>
<iframe style="width:{width}px;height:900px" srcdoc="{page}"></iframe>
<script>
const frame = document.querySelector("iframe");
frame.onload = () => {{
  const page = frame.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
  const box = (element) => element.getBoundingClientRect().toJSON();
  document.getElementById("answer").textContent = JSON.stringify((() => {{ {script} }})());
}};
</script>"""


def flags_for(folder):
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--no-proxy-server"]
    return [*flags, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={folder / 'profile'}"]


def browse(tmp_path, page, script, width=1280):
    path = tmp_path / "frame.html"
    path.write_text(FRAME.format(page=html.escape(page), script=script, width=width), encoding="utf-8")
    done = subprocess.run(
        [CHROMIUM, *flags_for(tmp_path), "--dump-dom", path.as_uri()], capture_output=True, timeout=90
    )
    answer = re.search(r'<pre id="answer">(.+?)</pre>', done.stdout.decode(), re.DOTALL)
    assert answer, done.stderr.decode()
    return json.loads(html.unescape(answer[1]))
