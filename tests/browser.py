"""Serves the dashboard on this machine, and drives it in Chromium."""

import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
from pathlib import Path
from typing import NamedTuple

from helpers import wait_for
from playwright.sync_api import expect, sync_playwright

FLAGS = "gpu quic background-networking component-update sync"
expect.set_options(timeout=60_000)


class Server(NamedTuple):
    address: str
    scratch: Path  # each open tab has a folder here

    def tabs(self):
        return len([*self.scratch.glob("bimodal-*")])


@contextlib.contextmanager
def served(command, scratch):
    with socket.create_server(("localhost", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    settings |= {"SOLARA_HOME": str(scratch), "TMPDIR": str(scratch)}
    process = subprocess.Popen([*map(str, command), f"--port={port}", "--no-open"], env=settings)

    def listening():
        assert process.poll() is None
        with socket.socket() as client:
            return client.connect_ex(("localhost", port)) == 0

    try:
        wait_for(listening)
        yield Server(f"http://localhost:{port}", Path(scratch))
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def chromium():
    flags = ["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS.split())]
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


class Tab:
    def __init__(self, browser, address, size=(1366, 768), **media):
        viewport = {"width": size[0], "height": size[1]}
        self.page = page = browser.new_page(viewport=viewport, **media)
        self.faults = faults = []
        page.set_default_timeout(90_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        local = (address.partition("#")[0], "blob:", "data:")
        page.route(
            lambda url: not url.startswith(local),
            lambda r: (faults.append(r.request.url), r.abort()),
        )
        page.goto(address)
        expect(page.locator(".clock")).to_contain_text("min", timeout=180_000)
        self.clock, self.message, self.inspector = map(
            page.locator, (".clock", ".message", ".inspector")
        )

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def set(self, key, value):
        field = self.page.locator(f'[name="{key}"]')
        self.press("Settings")
        if field.evaluate("node => node.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(str(value))
            field.press("Enter")

    def speed(self, min_per_s):
        self.page.get_by_label("Speed", exact=True).select_option(str(min_per_s))

    def minute(self):
        return float(self.clock.text_content().split()[-2])

    def go(self, minute):
        self.page.get_by_label("Time", exact=True).fill(f"{minute:g}")
        expect(self.clock).to_have_text(re.compile(rf"(^| ){minute:.1f} min"))

    def find(self, kind, number):
        self.press("Decisions")
        self.page.get_by_label("What to find").select_option(kind)
        self.page.get_by_label("Its number").fill(str(number))
        self.press("Find")

    def play_past(self, minute):
        self.speed(10)
        self.press("Play")
        wait_for(lambda: self.minute() > minute)
        self.press("Pause")

    def play_to_the_end(self):
        self.page.get_by_label("Time", exact=True).press("End")
        expect(self.page.locator(".counts")).to_contain_text("Finished")

    def pixels(self, colour, side=0):
        """How many of a map's pixels have that colour, which is written as "#rrggbb"."""
        count = """(canvas, wanted) => {
            const { width, height } = canvas;
            const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
            return new Uint32Array(data.buffer).filter((pixel) => pixel === wanted).length;
        }"""
        wanted = int.from_bytes(bytes.fromhex(colour[1:] + "ff"), "little")
        return self.page.locator(".moving").nth(side).evaluate(count, wanted)

    def view(self):
        return json.loads(self.page.locator(".moving").first.get_attribute("data-view"))

    def click_map(self, x, y):
        (west, south, east, north), box = (
            self.view(),
            self.page.locator(".moving").first.bounding_box(),
        )
        left = box["x"] + box["width"] * (x - west) / (east - west)
        self.page.mouse.click(left, box["y"] + box["height"] * (north - y) / (north - south))

    def upload(self, name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
        self.page.locator("input[type=file]").set_input_files(file)

    def download(self, button, folder):
        self.press("Save")
        with self.page.expect_download() as started:
            self.press(button)
        started.value.save_as(file := folder / started.value.suggested_filename)
        return file
