"""Starts servers, and drives the console in Chromium."""

import re
import shutil
import subprocess
import time
import urllib.request
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By


def eventually(holds, seconds=30):
    """The first result that is true."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            if result := holds():
                return result
        except (OSError, StaleElementReferenceException):
            pass
        assert time.monotonic() < deadline, "it did not come about"
        time.sleep(0.05)


class Server:
    def __init__(self, coxml, folder, *args):
        self.log = Path(folder, f"log-{time.monotonic_ns()}")
        with self.log.open("w") as log:
            command = [coxml, "serve", "--listen", "127.0.0.1:0", *map(str, args)]
            self.process = subprocess.Popen(command, cwd=folder, stderr=log)
        self.url = eventually(lambda: re.search(r"listening on (\S+)", self.log.read_text()))[1]

    def ready(self):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        eventually(lambda: opener.open(f"{self.url}/healthz").status == 200)
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()


class Page:
    def __init__(self, downloads):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        flags = "headless=new no-sandbox disable-dev-shm-usage no-proxy-server disable-background-networking"
        for flag in [*flags.split(), "window-size=1280,900"]:
            options.add_argument(f"--{flag}")
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))

    def open(self, url):
        self.driver.get("about:blank")
        self.driver.get(url)

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return eventually(lambda: self.all(selector))[0]

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((it) => it.textContent)"
        return self.driver.execute_script(script, selector)

    def shows(self, selector, expected):
        try:
            eventually(lambda: self.texts(selector) == expected, 10)
        except AssertionError:
            assert self.texts(selector) == expected, self.texts("#view")

    def press(self, name):
        path = f'//*[self::a or self::button][normalize-space() = "{name}" or @aria-label = "{name}"]'
        eventually(lambda: [found.click() for found in self.driver.find_elements(By.XPATH, path)[:1]])

    def type(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def query(self):
        return self.one("#query").get_property("value")

    def emulate(self, width, scheme, height=900, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def faults(self):
        """What the browser complained of: a script's error, or a breach of the policy. A refused call is neither."""
        entries = self.driver.get_log("browser")
        return [entry["message"] for entry in entries if entry["level"] == "SEVERE" and entry["source"] != "network"]
