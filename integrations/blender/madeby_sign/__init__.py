"""Signs what File > Export writes.

Blender has no handler for exports, and those written in C cannot be wrapped. All of them ask for a path in the file
browser, though, so this watches for that to close and then looks at what was written. It never runs inside an
exporter, so it cannot harm an export.
"""

import os
import time
from typing import NamedTuple

import bpy

from . import files, signing

bl_info = {
    "name": "madeby",
    "description": "Signs each export into a madeby project",
    "version": (1, 0, 0),
    "blender": (3, 2, 0),
    "location": "File > Export",
    "category": "Import-Export",
}

POLL_SECONDS = 0.1


class Dialog(NamedTuple):
    """A file browser as it was last seen."""

    operator: str
    path: str
    seen: float
    objects: int
    saved: bool


dialog = None
imported = set()


def open_dialog():
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            browser = area.spaces.active
            if area.type == "FILE_BROWSER" and browser.active_operator and browser.params:
                operator = browser.active_operator.bl_idname.replace("_OT_", ".").lower()
                path = os.path.join(os.fsdecode(browser.params.directory), browser.params.filename)
                return Dialog(operator, path, time.time(), len(bpy.data.objects), not bpy.data.is_dirty)
    return None


def chosen_paths(closed):
    """The name may have been typed and confirmed since the last look, and then only the operator remembers it."""
    remembered = getattr(bpy.context.window_manager.operator_properties_last(closed.operator), "filepath", "")
    return [files.absolute(path) for path in (remembered, closed.path) if path]


def after_export(closed):
    # A cancelled dialog ends here, because nothing was written since it was last seen open.
    outputs = next(filter(None, (files.exported(path, closed.seen) for path in chosen_paths(closed))), [])
    if not outputs or not signing.in_project(outputs[0]):
        return
    empty = next((path for path in outputs if os.path.getsize(path) == 0), None)
    if empty:
        signing.show_failure(f"{empty} is empty.\nLook for an error from the exporter, then export again.")
        return
    sources = {path for path in imported if os.path.isfile(path)}.union(files.scene_inputs())
    remark = ""
    if not bpy.data.filepath:
        remark = ". Save the scene before you export, so that the record names its .blend file."
    elif not closed.saved:
        remark = ". The record names the .blend file as it was last saved."
    signing.sign(outputs, sorted(sources.difference(outputs)), remark)


def after_import(closed):
    if len(bpy.data.objects) > closed.objects:
        imported.update(files.with_parts(chosen_paths(closed)[0]))


def watch():
    global dialog
    # Alembic and USD export as background jobs, which lock the interface until they are done.
    if bpy.context.window_manager.is_interface_locked:
        return POLL_SECONDS
    try:
        closed, dialog = dialog, open_dialog()
        if closed and (not dialog or dialog.operator != closed.operator):
            if files.is_export(closed.operator):
                after_export(closed)
            elif files.is_import(closed.operator):
                after_import(closed)
    except Exception as error:  # Blender drops a timer that raises, and later exports would go unsigned in silence.
        dialog = None
        signing.show_failure(f"{type(error).__name__}: {error}\nSign the files with `madeby sign`.")
    return POLL_SECONDS


@bpy.app.handlers.persistent
def forget_imports(*_):
    imported.clear()


def register():
    # Under `madeby export` the whole run is signed at its end.
    if not bpy.app.background and "MADEBY_BLENDER_REPORT" not in os.environ:
        bpy.app.timers.register(watch, persistent=True)
        bpy.app.handlers.load_post.append(forget_imports)


def unregister():
    if bpy.app.timers.is_registered(watch):
        bpy.app.timers.unregister(watch)
        bpy.app.handlers.load_post.remove(forget_imports)
