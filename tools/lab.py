"""Drive a real JupyterLab in Chromium, with nothing but its own server to talk to."""

import json
import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page

from tools import BuildError

TIMEOUT = 240_000  # milliseconds; generous, since it is only ever spent on a failure
_SETTINGS = {
    # Cells out of sight are drawn too, so that all can be checked.
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}


@contextmanager
def server(folder: Path) -> Iterator[str]:
    """Serve ``folder`` on a free local port, with settings of its own. Yields the address."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        home, token = Path(name), secrets.token_hex()
        for plugin, values in _SETTINGS.items():
            file = home / "config/lab/user-settings/@jupyterlab" / f"{plugin}.jupyterlab-settings"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(values))
        env = os.environ | {"JUPYTER_TOKEN": token, "OPTLIB_BOOK": ""}
        env |= {f"JUPYTER_{k}_DIR": str(home / k.lower()) for k in ("CONFIG", "DATA", "RUNTIME")}
        options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
        options += ["--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
        with (home / "log").open("wb") as log:
            command = [sys.executable, "-m", "jupyterlab", *options]
            process = subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)
        try:
            yield f"http://127.0.0.1:{_port(process, home)}/lab?reset&token={token}"
        finally:
            process.terminate()  # the server then stops its kernels
            try:
                process.wait(60)
            except subprocess.TimeoutExpired:
                process.kill()


def _port(process: subprocess.Popen, home: Path) -> int:
    """Wait until the server has written down where it listens."""
    deadline = time.monotonic() + TIMEOUT / 1000
    while process.poll() is None and time.monotonic() < deadline:
        for file in home.glob("runtime/jpserver-*.json"):
            if (text := file.read_text()).rstrip().endswith("}"):
                return json.loads(text)["port"]
        time.sleep(0.1)
    raise BuildError(f"JupyterLab didn't start:\n{(home / 'log').read_text(errors='replace')}")


@contextmanager
def session(browser: Browser, folder: Path) -> Iterator[Page]:
    """JupyterLab, open on ``folder`` and ready for commands."""
    with (
        server(folder) as address,
        browser.new_context(viewport={"width": 1400, "height": 1000}) as context,
    ):
        context.set_default_timeout(TIMEOUT)
        context.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
        page = context.new_page()
        page.goto(address)
        page.wait_for_function("window.jupyterapp")
        page.evaluate("async () => { await jupyterapp.restored }")
        yield page


def open_notebook(page: Page, name: str, *, run: bool) -> None:
    """Show one notebook in place of any other, and perhaps run every cell of it."""
    # The outcome is polled for: Chromium sometimes collects a promise that only we are awaiting.
    page.evaluate(
        """([path, run]) => {
        const work = async () => {
            for (const old of [...jupyterapp.shell.widgets('main')]) {
                await old.sessionContext?.shutdown();
                old.dispose();
            }
            const kernelPreference = {shouldStart: run, canStart: run};
            const panel = await jupyterapp.commands.execute(
                'docmanager:open', {path, kernelPreference});
            await panel.revealed;
            await panel.context.ready;
            if (run) {
                await panel.sessionContext.ready;
                await panel.sessionContext.session.kernel.info;
                await jupyterapp.commands.execute('notebook:run-all-cells');
            }
        };
        window.outcome = null;
        work().then(() => 'open', String).then(outcome => { window.outcome = outcome });
        }""",
        [name, run],
    )
    outcome = page.wait_for_function("window.outcome", timeout=TIMEOUT).json_value()
    if outcome != "open":
        raise RuntimeError(f"{name} could not be opened: {outcome}")
    page.wait_for_function(
        """() => jupyterapp.shell.currentWidget.content.widgets.every(
            cell => cell.model.type !== 'markdown' || cell.node.querySelector('.myst > *'))"""
    )


def markup_faults(page: Page) -> list[str]:
    """Formulas, references and blocks that JupyterLab couldn't render, and cells that failed."""
    return page.evaluate(
        """() => {
        const all = selector => [...document.querySelectorAll(selector)];
        const prose = all('.myst p, .myst li').map(p => [...p.childNodes]
            .filter(node => node.nodeType === Node.TEXT_NODE).map(node => node.data).join(' '));
        return [
            ...all('.myst span.text-yellow-600[title], .myst pre[title]')
                .map(e => `Not rendered: ${e.title}: ${e.lastChild.textContent}`),
            ...all('.myst-exercise-title').filter(e => /Unknown Directive/.test(e.textContent))
                .map(e => `Unknown block: ${e.textContent}`),
            ...prose.filter(text => /\\$|:::/.test(text)).map(text => `Raw markup: ${text}`),
            ...all('.jp-OutputArea [data-mime-type="application/vnd.jupyter.stderr"]')
                .map(e => `Cell failed: ${e.textContent.slice(-150)}`),
        ].map(text => text.slice(0, 200));
        }"""
    )
