"""Drives headless Chromium through its DevTools pipe, which needs no package and no port."""

import base64
import json
import os
import select
import shutil
import subprocess
import time

from support import PLAIN_ENVIRONMENT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

_PATIENCE_SECONDS = 120
_FLAGS = (
    "--headless",
    "--remote-debugging-pipe",
    "--no-sandbox",  # containers have no user namespaces, and it opens only our own files
    "--no-first-run",
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # pictures in three dimensions, with no graphics card
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


class Browser:
    """One tab. `requests` and `errors` are those of the page that was opened last."""

    def __init__(self, profile):
        # Chromium reads descriptor 3 and writes to 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        self._process = subprocess.Popen(
            [*shell, CHROMIUM, *_FLAGS, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=PLAIN_ENVIRONMENT,
        )
        self._unread, self._count, self._session, self._events = b"", 0, {}, []
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")
        self.resize(1000, 900)

    def close(self):
        with self._process:  # Chromium ends when its pipe closes
            self._process.stdin.close()
            try:
                self._process.wait(20)
            except subprocess.TimeoutExpired:
                self._process.kill()

    def call(self, method, **params):
        self._count += 1
        message = {"id": self._count, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (reply := self._receive()).get("id") != self._count:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def _receive(self):
        pipe = self._process.stdout.fileno()
        while b"\0" not in self._unread:
            assert select.select([pipe], [], [], _PATIENCE_SECONDS)[0], "Chromium is silent"
            data = os.read(pipe, 1 << 20)
            assert data, "Chromium has ended"
            self._unread += data
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        if "method" in message:
            self._events.append(message)
        return message

    def _heard(self, method):
        return [event["params"] for event in self._events if event["method"] == method]

    def open(self, place):
        """A file, or an address."""
        self._events.clear()
        self.call("Page.navigate", url=place if isinstance(place, str) else place.as_uri())
        while not self._heard("Page.loadEventFired"):
            self._receive()

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def value(self, expression):
        answer = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def texts(self, selector):
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.value(f"[...{found}].map(element => element.textContent)")

    def point_at(self, x, y):
        self.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)

    def wait_until(self, condition):
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not self.value(f"Boolean({condition})"):
            assert time.monotonic() < deadline, f"never true: {condition}"
            time.sleep(0.02)

    def middle_of(self, selector):
        return self.value(
            f"""{{ const found = document.querySelector({json.dumps(selector)});
            found.scrollIntoView({{ block: "nearest" }});
            const box = found.getBoundingClientRect();
            [box.x + box.width / 2, box.y + box.height / 2] }}"""
        )

    def drag(self, *places):
        """With one place, a click."""
        kinds = ["mousePressed", *["mouseMoved"] * (len(places) - 1), "mouseReleased"]
        self.point_at(*places[0])
        for kind, (x, y) in zip(kinds, [*places, places[-1]], strict=True):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def click(self, selector):
        self.drag(self.middle_of(selector))

    def press(self, key, modifiers=0):
        """Modifiers add up: Ctrl is 2 and Shift is 8."""
        code = {"Enter": 13, "Tab": 9, "ArrowRight": 39}.get(key, 0)
        for kind in ("keyDown", "keyUp"):
            text = "\r" * (key == "Enter")
            event = {"key": key, "windowsVirtualKeyCode": code, "modifiers": modifiers}
            self.call("Input.dispatchKeyEvent", type=kind, text=text, **event)

    def type_into(self, selector, text):
        """In place of what it holds."""
        self.value(f"document.querySelector({json.dumps(selector)}).select()")
        self.value(f"document.querySelector({json.dumps(selector)}).focus()")
        self.call("Input.insertText", text=text)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    @property
    def requests(self):
        """Every address that the page asked for, other than data that it holds itself."""
        urls = [event["request"]["url"] for event in self._heard("Network.requestWillBeSent")]
        return [url for url in urls if not url.startswith("data:")]

    @property
    def errors(self):
        logged = [event["entry"] for event in self._heard("Log.entryAdded")]
        serious = [entry for entry in logged if entry["level"] in ("error", "warning")]
        return serious + self._heard("Runtime.exceptionThrown")
