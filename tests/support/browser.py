"""Headless Chromium, and the few things that tests do with a page."""

import json
import shutil
from contextlib import suppress

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.select import Select

from program import eventually


def chromium(downloads):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    for flag in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--no-proxy-server",
        "--use-angle=swiftshader",
        "--enable-unsafe-swiftshader",
        offline,
    ):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def again_if_redrawn(action):
    """The page may replace an element between its being found and its being used."""

    def patient(*arguments):
        for _ in range(10):
            with suppress(StaleElementReferenceException):
                return action(*arguments)
        return action(*arguments)

    return patient


class Page:
    def __init__(self, driver, url, address=""):
        self.driver = driver
        driver.get(f"{url}/dashboard/icon.svg")
        driver.execute_script("localStorage.clear(); sessionStorage.clear()")
        self.errors()
        self.resize(1280)
        driver.get(f"{url}/{address}")

    def resize(self, width, height=1000):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def fits(self):
        return self.driver.execute_script(
            "return document.documentElement.scrollWidth <= innerWidth"
        )

    def errors(self):
        return [
            entry["message"]
            for entry in self.driver.get_log("browser")
            if entry["level"] == "SEVERE"
        ]

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def one(self, selector):
        return eventually(lambda: self.all(selector), 90)[0]

    def wait(self, selector, *words):
        def shown():
            script = "return (document.querySelector(arguments[0]) || {}).textContent || ''"
            text = self.driver.execute_script(script, selector)
            return all(word in text for word in words) and text

        return eventually(shown, 90)

    @again_if_redrawn
    def click(self, selector):
        self.in_view(self.one(selector)).click()

    def in_view(self, element):
        """In the middle, clear of the toolbar."""
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    @again_if_redrawn
    def press(self, label):
        found = eventually(lambda: self.driver.find_elements("xpath", f"//button[.='{label}']"))
        self.in_view(found[0]).click()

    @again_if_redrawn
    def choose(self, selector, value):
        Select(self.in_view(self.one(selector))).select_by_value(value)

    @again_if_redrawn
    def pick(self, pointer, words):
        Select(self.in_view(self.control(pointer))).select_by_visible_text(words)

    @again_if_redrawn
    def condition(self, legend, words):
        script = """return [...document.querySelectorAll("fieldset")]
            .find((group) => group.firstChild.textContent === arguments[0])
            .querySelector("[data-focus^=condition]")"""
        menu = self.driver.execute_script(script, legend)
        Select(self.in_view(menu)).select_by_visible_text(words)

    @again_if_redrawn
    def drag(self, selector, start, end):
        """Between two offsets from the middle."""
        actions = webdriver.ActionChains(self.driver, duration=20)
        actions.move_to_element_with_offset(self.in_view(self.one(selector)), *start)
        actions.click_and_hold().move_by_offset(end[0] - start[0], end[1] - start[1])
        actions.release().perform()

    def download(self, label):
        """Presses a button, and returns what that saves."""
        for old in self.driver.downloads.iterdir():
            old.unlink()
        self.press(label)
        endings = (".csv", ".html", ".png", ".svg")
        (saved,) = eventually(
            lambda: [
                p
                for p in self.driver.downloads.iterdir()
                if p.suffix in endings and p.stat().st_size
            ]
        )
        return saved.read_bytes()

    def drop(self, name, data):
        script = """const files = new DataTransfer();
            files.items.add(new File([new Uint8Array(arguments[1])], arguments[0]));
            dispatchEvent(new DragEvent("drop", {dataTransfer: files}))"""
        self.driver.execute_script(script, name, list(data))

    @again_if_redrawn
    def document(self):
        return json.loads(self.one("#json").get_property("value"))

    def control(self, pointer):
        return self.one(f"[data-pointer='{pointer}']")

    @again_if_redrawn
    def type(self, pointer, text):
        self.control(pointer).send_keys(webdriver.Keys.CONTROL, "a")
        self.control(pointer).send_keys(text)

    @again_if_redrawn
    def set_json(self, text):
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.driver.execute_script(script, self.one("#json"), text)

    @again_if_redrawn
    def column(self, table, index):
        return [cell.text for cell in self.all(f"{table} td:nth-child({index + 1})")]

    def chart(self, name):
        script = """const chart = Chart.getChart(arguments[0]);
            const pairs = (set) => [set.label, set.data.map((p) => [p.x, p.y])];
            return [chart.scales.y.type, chart.data.datasets.map(pairs)]"""
        axis, series = self.driver.execute_script(script, self.one(f"#{name}"))
        return {"yAxis": axis, "series": dict(series)}
