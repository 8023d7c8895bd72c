"""A headless Chromium that contacts nobody."""

import os
import shutil

from selenium import webdriver

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
DRIVER = shutil.which("chromedriver")


def open_browser():
    # With both paths given, Selenium downloads nothing.
    if not (BROWSER and DRIVER):
        raise FileNotFoundError("Install Chromium and ChromeDriver, and put them on the PATH.")
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --hide-scrollbars"
    )
    # Chromium's sandbox does not start for root.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in flags.split() + ["--no-sandbox"] * is_root:
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(DRIVER))
