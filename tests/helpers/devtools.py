"""Headless Chromium, driven over its DevTools pipe."""

import base64
import json
import os
import subprocess
from itertools import count

from browser import CHROMIUM, flags_for
from service_cluster import until


class Browser:
    def __init__(self, folder, width=1280, height=900):
        (commands, self._commands), (answers, answering) = os.pipe(), os.pipe()
        self._process = subprocess.Popen(
            [
                "bash",
                "-c",
                f'exec "$@" 3<&{commands} 4>&{answering}',
                "-",
                CHROMIUM,
                *flags_for(folder),
                "--remote-debugging-pipe",
            ],
            pass_fds=(commands, answering),
            stderr=subprocess.DEVNULL,
        )
        os.close(commands)
        os.close(answering)
        self._answers, self._unread, self._ids, self._session, self.events = answers, b"", count(1), {}, []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = {"sessionId": self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]}
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)
        for domain in ("Page", "Network", "Runtime"):
            self.call(f"{domain}.enable")

    def _send(self, method, **parameters):
        message = {"id": next(self._ids), "method": method, "params": parameters, **self._session}
        with open(self._commands, "wb", closefd=False) as pipe:
            pipe.write(json.dumps(message).encode() + b"\0")
        return message["id"]

    def call(self, method, **parameters):
        """It says yes to every question that a page asks."""
        number = self._send(method, **parameters)
        while True:
            while b"\0" not in self._unread:
                more = os.read(self._answers, 1 << 20)
                assert more, "the browser has ended"
                self._unread += more
            text, _, self._unread = self._unread.partition(b"\0")
            if (message := json.loads(text)).get("id") == number:
                return message["result"]
            self.events.append(message)
            if message.get("method") == "Page.javascriptDialogOpening":
                self._send("Page.handleJavaScriptDialog", accept=True)

    def open(self, address):
        self.call("Page.navigate", url=address)
        until(lambda: self.run("location.href != 'about:blank' && document.readyState == 'complete'"))

    def run(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def rows(self, section):
        cells = "[...row.cells].map((cell) => cell.textContent)"
        return self.run(f"[...document.querySelectorAll('#{section}:not([hidden]) tbody tr')].map((row) => {cells})")

    def text(self, selector):
        return self.run(f"document.querySelector({json.dumps(selector)}).textContent")

    def type(self, selector, text):
        self.run(f"document.querySelector({json.dumps(selector)}).select()")
        self.run(f"document.querySelector({json.dumps(selector)}).focus()")
        self.call("Input.insertText", text=text)

    def click(self, element):
        """With the mouse, on what this script gives."""
        box = self.run(
            f"((it) => (it.scrollIntoView({{block: 'center'}}), it.getBoundingClientRect().toJSON()))({element})"
        )
        point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2, "button": "left", "clickCount": 1}
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, **point)

    def seen(self, method):
        return [each["params"] for each in self.events if each.get("method") == method]

    def picture(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._session = {}
        self._send("Browser.close")
        self._process.wait(30)
        os.close(self._commands)
        os.close(self._answers)
