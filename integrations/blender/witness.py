"""Run by `madeby export` before a Blender command line. Reports what Blender reads and writes, a JSON line each."""

import functools
import glob
import json
import os
import runpy
import sys
import time
import types

import bpy

files = types.SimpleNamespace(**runpy.run_path(os.path.join(os.path.dirname(__file__), "madeby_sign", "files.py")))
REPORT = os.environ["MADEBY_BLENDER_REPORT"]
read_already = set()


def report(**entry):
    with open(REPORT, "a", encoding="ascii") as file:
        file.write(json.dumps(entry) + "\n")


def guarded(note):
    """A fault in listening must not harm the export. It is reported, and then nothing is signed."""

    @functools.wraps(note)
    def call(*args):
        try:
            note(*args)
        except Exception as error:
            report(failed=f"{type(error).__name__}: {error}")

    return call


def note_read(paths):
    for path in paths:
        if path not in read_already:
            read_already.add(path)
            stat = os.stat(path)
            report(read=path, stamp=f"{stat.st_size}:{stat.st_mtime_ns}")


def note_written(paths):
    for path in paths:
        report(wrote=path)


@guarded
def note_scene(*_):
    note_read(files.scene_inputs())


@guarded
def note_import(options):
    paths = [files.absolute(os.fspath(options.get("filepath", "")))]
    folder = files.absolute(options["directory"]) if options.get("directory") else os.path.dirname(paths[0])
    paths += [os.path.join(folder, entry["name"]) for entry in options.get("files", [])]
    note_read(part for path in paths for part in files.with_parts(path))


@guarded
def note_export(options, since):
    if options.get("filepath"):
        note_written(files.exported(files.absolute(os.fspath(options["filepath"])), since))


@guarded
def note_save(*_):
    # From now on the scene's own file is this run's work. It is signed only where --out names it.
    read_already.add(os.path.abspath(bpy.data.filepath))


render_started = {}


@guarded
def note_render_start(scene, *_):
    render_started[scene.name] = time.time()
    note_scene()


@guarded
def note_render(scene, *_):
    """Blender does not say where a frame went, so each name that it could have is checked for a new file."""
    render = scene.render
    still = files.absolute(render.filepath)
    frame = os.path.abspath(render.frame_path(frame=scene.frame_current))
    paths = [frame, still, still + render.file_extension, os.path.splitext(still)[0] + render.file_extension]
    if render.use_multiview:
        suffixes = [view.file_suffix for view in render.views]
        paths += [suffix.join(os.path.splitext(path)) for path in paths for suffix in suffixes]
    for node in getattr(getattr(scene, "node_tree", None), "nodes", []):
        if node.type == "OUTPUT_FILE":
            starts = [os.path.join(node.base_path, slot.path) for slot in node.file_slots] + [node.base_path]
            for start in (files.absolute(start).split("#")[0] for start in starts):
                paths += glob.glob(f"{glob.escape(start)}*{scene.frame_current}*")
    since = render_started.get(scene.name, time.time())
    note_written(path for path in set(paths) if files.written_since(path, since))


class Heard:
    """An importer or exporter from bpy.ops that reports its calls and is otherwise the same."""

    def __init__(self, name, operator):
        self._name = name
        self._operator = operator

    def __getattr__(self, attribute):
        return getattr(self._operator, attribute)

    def __call__(self, *args, **options):
        exporting = files.is_export(self._name)
        if exporting:
            note_scene()
        else:
            note_import(options)
        since = time.time()
        result = self._operator(*args, **options)
        if exporting and "FINISHED" in result:
            note_export(options, since)
        return result


def listen_to_operators():
    """bpy.ops makes its groups and operators on demand, through module-level __getattr__ functions."""
    find_group = bpy.ops.__getattr__

    def group(group_name):
        module = find_group(group_name)
        find_operator = module.__getattr__

        def operator(operator_name):
            name = f"{group_name}.{operator_name}"
            found = find_operator(operator_name)
            return Heard(name, found) if files.is_export(name) or files.is_import(name) else found

        module.__getattr__ = operator
        return module

    bpy.ops.__getattr__ = group


def listen_to_exit():
    """Blender has freed its data by the time that atexit functions run."""
    leave = sys.exit

    def exit_after_noting(*status):
        note_scene()
        leave(*status)

    sys.exit = exit_after_noting


def hide_own_arguments():
    """A script that counts its arguments must find them where they were typed."""
    end = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    del sys.argv[end - 2 : end]
    start = sys.argv.index("--python-exit-code")
    del sys.argv[start : start + 4]


report(version=bpy.app.version_string)
sys.modules["madeby_witness"] = types.SimpleNamespace(note_scene=note_scene)
for event, note in {
    "load_pre": note_scene,
    "load_post": note_scene,
    "save_post": note_save,
    "render_init": note_render_start,
    "render_write": note_render,
    "render_complete": note_render,
}.items():
    getattr(bpy.app.handlers, event).append(bpy.app.handlers.persistent(note))
for step in (listen_to_operators, listen_to_exit, hide_own_arguments):
    guarded(step)()
