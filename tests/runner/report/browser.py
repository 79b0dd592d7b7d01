"""Headless Chromium, with its own calls to the network switched off."""

import shutil
from contextlib import contextmanager

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def column(page, table, heading):
    place = page.locator(f"#{table} th").all_inner_texts().index(heading)
    return page.locator(f"#{table} td:nth-child({place + 1})").all_inner_texts()


def drawn(page, figure):
    """The name and colour of each line, once Plotly has drawn the chart."""
    figure.scroll_into_view_if_needed()
    figure.locator(".scatterlayer .trace").first.wait_for(state="attached")
    traces = "plot => plot.data.filter(trace => trace.name).map(trace => [trace.name, trace.line.color])"
    return dict(figure.locator(".plot").evaluate(traces))
