"""Run inside Blender by `madeby install blender`. Copies the add-on in, enables it and saves the preferences."""

import json
import os
import shutil

import addon_utils
import bpy

NAME = "madeby_sign"

if bpy.app.version < (3, 2, 0):
    raise RuntimeError(f"Blender {bpy.app.version_string} is too old")

folder = os.path.join(bpy.utils.user_resource("SCRIPTS", path="addons", create=True), NAME)
source = os.path.join(os.path.dirname(__file__), NAME)
os.makedirs(folder, exist_ok=True)
for name in os.listdir(source):
    if name.endswith(".py"):
        shutil.copyfile(os.path.join(source, name), os.path.join(folder, name))

# Blender started from the desktop has neither the shell's PATH nor its variables.
settings = {"command": json.loads(os.environ["MADEBY_COMMAND"])}
if os.environ.get("MADEBY_KEY"):
    settings["key"] = os.path.abspath(os.environ["MADEBY_KEY"])
with open(os.path.join(folder, "settings.json"), "w", encoding="utf-8") as file:
    json.dump(settings, file)

bpy.utils.refresh_script_paths()
if not addon_utils.enable(NAME, default_set=True):
    raise RuntimeError("Blender could not enable it")
if bpy.ops.wm.save_userpref() != {"FINISHED"}:
    raise RuntimeError("Blender could not save its preferences")
print("\nmadeby-installed", json.dumps({"folder": folder, "version": bpy.app.version_string}), flush=True)
