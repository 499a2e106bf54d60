"""Runs `madeby sign` beside Blender, so that the artist never waits for it, and shows how it went."""

import json
import os
import subprocess
import tempfile
import textwrap

import bpy

POLL_SECONDS = 0.2
STATUS_SECONDS = 6
POPUP_COLUMNS = 90
POPUP_LINES = 12


def in_project(path):
    """Exports to anywhere else are none of madeby's business."""
    folder = os.path.dirname(path)
    if os.path.isdir(os.path.join(folder, ".provenance")):
        return True
    return folder != path and in_project(folder)


def _main_window():
    windows = bpy.context.window_manager.windows
    return next((window for window in windows if not window.screen.is_temporary), None)


def _set_status(text):
    window = _main_window()
    if window:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(text)


def show_status(text):
    print(f"madeby: {text}", flush=True)
    _set_status(f"madeby: {text}")
    bpy.app.timers.register(lambda: _set_status(None), first_interval=STATUS_SECONDS, persistent=True)


def show_failure(reason):
    title = "Exported, but madeby did not sign it"
    print(f"madeby: {title}\n{reason}", flush=True)
    lines = [part for line in reason.splitlines() for part in textwrap.wrap(line, POPUP_COLUMNS)]

    def draw(menu, _context):
        for line in lines[:POPUP_LINES]:
            menu.layout.label(text=line, translate=False)

    window = _main_window()
    if window:
        with bpy.context.temp_override(window=window):
            bpy.context.window_manager.popup_menu(draw, title=title, icon="ERROR")


def _start(outputs, inputs, log):
    with open(os.path.join(os.path.dirname(__file__), "settings.json"), encoding="utf-8") as file:
        settings = json.load(file)
    env = dict(os.environ, NO_COLOR="1")
    if "key" in settings:
        env.setdefault("MADEBY_KEY", settings["key"])
    version = ".".join(map(str, bpy.app.version))
    flags = ["--tool", "blender", "--tool-version", version, "--transform", "export", "--wrapped"]
    return subprocess.Popen(
        [*settings["command"], "sign", *flags, *(f"--in={path}" for path in inputs), "--", *outputs],
        cwd=os.path.dirname(outputs[0]),
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        # With no terminal it cannot wait at a prompt that nobody sees, and it finishes even if Blender is closed.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def sign(outputs, inputs, remark):
    log = tempfile.TemporaryFile()
    try:
        process = _start(outputs, inputs, log)
    except (OSError, ValueError, KeyError) as error:
        log.close()
        show_failure(f"madeby could not be started: {error}\nRun `madeby install blender` again, then export again.")
        return

    def finish():
        if process.poll() is None:
            return POLL_SECONDS
        with log:
            log.seek(0)
            said = log.read().decode("utf-8", "replace").strip()
        if process.returncode == 0:
            show_status(f"signed {', '.join(map(os.path.basename, outputs[:3]))}{remark}")
        else:
            show_failure(said or f"madeby ended with status {process.returncode}.")
        return None

    bpy.app.timers.register(finish, persistent=True)
