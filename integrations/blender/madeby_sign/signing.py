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


def show_failure(reason, title="Exported, but madeby did not sign it"):
    print(f"madeby: {title}\n{reason}", flush=True)
    lines = [part for line in reason.splitlines() for part in textwrap.wrap(line, POPUP_COLUMNS)]

    def draw(menu, _context):
        for line in lines[:POPUP_LINES]:
            menu.layout.label(text=line, translate=False)

    window = _main_window()
    if window:
        with bpy.context.temp_override(window=window):
            bpy.context.window_manager.popup_menu(draw, title=title, icon="ERROR")


def _start(outputs, inputs, answer, log):
    with open(os.path.join(os.path.dirname(__file__), "settings.json"), encoding="utf-8") as file:
        settings = json.load(file)
    env = dict(os.environ, NO_COLOR="1")
    if "key" in settings:
        env.setdefault("MADEBY_KEY", settings["key"])
    version = ".".join(map(str, bpy.app.version))
    flags = ["--tool", "blender", "--tool-version", version, "--transform", "export", "--wrapped", "--json"]
    return subprocess.Popen(
        [*settings["command"], "sign", *flags, *(f"--in={path}" for path in inputs), "--", *outputs],
        cwd=os.path.dirname(outputs[0]),
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=answer,
        stderr=log,
        # With no terminal it cannot wait at a prompt that nobody sees, and it finishes even if Blender is closed.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _text_of(file):
    with file:
        file.seek(0)
        return file.read().decode("utf-8", "replace").strip()


def _show_outcome(status, answer, log, summary):
    try:
        findings = json.loads(answer)["findings"] if status == 0 else None
    except (ValueError, KeyError):
        findings = None
    if findings is None:
        show_failure(log or f"madeby ended with status {status}.")
        return
    errors = ["{path}: {message}\n{fix}".format(**finding) for finding in findings if finding["severity"] == "error"]
    if errors:
        show_failure("\n".join(errors), title="Signed, but a pull request with it will be blocked")
    else:
        show_status(summary)


def sign(outputs, inputs, remark):
    # Files, not pipes: nothing reads them until the end, and a full pipe would stall the command.
    answer, log = tempfile.TemporaryFile(), tempfile.TemporaryFile()
    try:
        process = _start(outputs, inputs, answer, log)
    except (OSError, ValueError, KeyError) as error:
        show_failure(f"madeby could not be started: {error}\nRun `madeby install blender` again, then export again.")
        return

    def finish():
        if process.poll() is None:
            return POLL_SECONDS
        what = os.path.basename(outputs[0]) if len(outputs) == 1 else f"{len(outputs)} files"
        _show_outcome(process.returncode, _text_of(answer), _text_of(log), f"signed {what}{remark}")
        return None

    bpy.app.timers.register(finish, persistent=True)
