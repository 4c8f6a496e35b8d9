"""The map's page in headless Chromium, worked with the mouse and the keyboard."""

import os

from programs import environment, wait_until
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

MARKUP = "<img src=x onerror=alert(1) class=injected>&amp;Zed"


def resize(browser, width=1200, height=760):
    size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)


def start_browser():
    """It can reach loopback alone, and its own time zone is far from any region's."""
    options = webdriver.ChromeOptions()
    options.binary_location = "/usr/bin/chromium"
    options.ignore_local_proxy_environment_variables()
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = ["headless", "disable-gpu", "disable-dev-shm-usage", "disable-background-networking", "no-proxy-server"]
    flags += ["host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    if os.geteuid() == 0:  # Chromium's own sandbox does not support root
        flags.append("no-sandbox")
    for flag in flags:
        options.add_argument(f"--{flag}")
    service = Service("/usr/bin/chromedriver", env=environment({"TZ": "Pacific/Auckland"}))
    browser = webdriver.Chrome(service=service, options=options)
    resize(browser)
    return browser


class Page:
    def __init__(self, browser, url):
        self.browser = browser
        browser.get(url)
        self.settle()

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """Read in one step, because the page may replace elements at any time."""
        script = "return [...document.querySelectorAll(arguments[0])].map(found => found.textContent)"
        return self.browser.execute_script(script, selector)

    def wait_for(self, selector):
        return wait_until(lambda: self.texts(selector), selector)

    def settle(self):
        states = "return [...document.querySelectorAll('[aria-busy]')].map(found => found.ariaBusy)"
        wait_until(lambda: self.browser.execute_script(states) == ["false"] * 2, "the answer, the stops and the board")

    def value(self, name):
        return self.find(f"#{name}").get_property("value")

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def choose(self, name, text):
        Select(self.find(f"#{name}")).select_by_visible_text(text)
        self.settle()

    def set(self, name, value):
        """For dates and times, where the keys to press depend on the browser's language."""
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('change'))"
        self.browser.execute_script(script, self.find(f"#{name}"), value)
        self.settle()

    def type(self, name, *keys):
        self.find(f"#{name}").send_keys(Keys.CONTROL, "a", Keys.NULL, *keys)

    def pick(self, name, text):
        """Takes the first suggestion for a text, which must not be the whole name."""
        self.type(name, text, Keys.ENTER)
        wait_until(lambda: self.value(name) != text, f"a stop for {text}")
        self.settle()

    def point_at(self, element, right=0, down=0):
        return ActionChains(self.browser, duration=0).move_to_element_with_offset(element, right, down)

    def click_map(self, right, down):
        """In pixels from the centre."""
        self.point_at(self.find("#map"), right, down).click().perform()
        self.settle()

    def dot_of(self, name):
        """Where a stop is whose name is shown, for click_map."""
        label = self.browser.find_elements(By.CSS_SELECTOR, ".stop-name")[self.texts(".stop-name").index(name)]
        middle = centre(self.find("#map"))
        return centre(label)[0] - middle[0], label.rect["y"] - 13 - middle[1]

    def complaints(self):
        """What the console has got since the last call: exceptions, failed loads and breaches of the policy."""
        return [entry["message"] for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"]


def cross_town(page, destination="observ"):
    page.pick("origin", "harb")
    page.pick("destination", destination)


def spans(page):
    return page.texts(".summary b")


def centre(element):
    return element.rect["x"] + element.rect["width"] / 2, element.rect["y"] + element.rect["height"] / 2
