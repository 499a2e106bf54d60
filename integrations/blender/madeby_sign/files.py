"""Which files a scene draws on, and which files one export wrote."""

import glob
import json
import os
import re
import struct
import time
from urllib.parse import unquote

import bpy

# FAT and exFAT keep times in steps of two seconds. Elsewhere they lag the clock by one kernel tick at most.
COARSE_TICK = 2.0
FINE_TICK = 0.02
NOT_ART = re.compile(r"^(preferences|anim|text|script|extensions)\.")


def is_export(operator):
    return "export" in operator and not NOT_ART.match(operator)


def is_import(operator):
    return "import" in operator and not NOT_ART.match(operator)


def absolute(path, library=None):
    return os.path.abspath(bpy.path.abspath(path, library=library))


def _numbered(image):
    """Every tile of a UDIM image, or every frame of a sequence."""
    folder, name = os.path.split(absolute(image.filepath, image.library))
    if image.source == "TILED" and "<" in name:
        pattern = re.sub(r"<UDIM>|<UVTILE>", "*", glob.escape(name))
    else:
        pattern = re.sub(r"\d+(?=\D*$)", lambda digits: "[0-9]" * len(digits[0]), glob.escape(name))
    return glob.glob(os.path.join(glob.escape(folder), pattern))


def scene_inputs():
    """The saved .blend, and the libraries, textures, sounds and caches that it links to."""
    paths = [bpy.data.filepath] + bpy.utils.blend_paths(absolute=True)
    for image in bpy.data.images:
        if image.source in {"TILED", "SEQUENCE"}:
            paths += _numbered(image)
    # Brushes and node groups that come with Blender are part of the tool.
    roots = (bpy.utils.resource_path(kind) for kind in ("LOCAL", "SYSTEM"))
    bundled = tuple(os.path.join(root, "datafiles", "") for root in roots if root)
    found = {os.path.abspath(path) for path in paths if path}
    return sorted(path for path in found if os.path.isfile(path) and not path.startswith(bundled))


def _gltf_links(path):
    with open(path, "rb") as file:
        header = file.read(20)
        if header.startswith(b"glTF"):
            text = file.read(struct.unpack_from("<I", header, 12)[0])
        else:
            text = header + file.read()
    document = json.loads(text)
    uris = (item.get("uri", "data:") for kind in ("buffers", "images") for item in document.get(kind, []))
    return [unquote(uri) for uri in uris if not uri.startswith("data:")]


def _wavefront_links(path):
    names = []
    with open(path, encoding="utf-8", errors="surrogateescape") as file:
        for line in file:
            if line.startswith("v "):
                break
            keyword, *words = line.split() or [""]
            if re.match(r"mtllib|map_|bump|disp|refl|norm", keyword):
                # Options may come first and a name may hold spaces, so each tail of the line could be the file.
                names += [" ".join(words[start:]) for start in range(len(words))] + words
    return names


READERS = {".gltf": _gltf_links, ".glb": _gltf_links, ".obj": _wavefront_links, ".mtl": _wavefront_links}


def with_parts(path):
    """A model, and the buffers, materials and textures that it names."""
    found = [path] if os.path.isfile(path) else []
    for file in found:
        reader = READERS.get(os.path.splitext(file)[1].lower())
        try:
            names = reader(file) if reader else []
        except (ValueError, struct.error, AttributeError, TypeError):
            names = []  # Not a model that Blender could read or would write.
        for name in names:
            part = os.path.abspath(os.path.join(os.path.dirname(file), name))
            if part not in found and os.path.isfile(part):
                found.append(part)
    return found


def written_since(path, since):
    if not os.path.isfile(path):
        return False
    stat = os.stat(path)
    tick = COARSE_TICK if stat.st_mtime_ns % 10**9 == 0 else FINE_TICK
    # A time in the future is a wrong clock somewhere, not a write by this export.
    return since - tick <= stat.st_mtime <= time.time() + COARSE_TICK


def exported(path, since):
    """What an exporter that was given this path has written. Other new files in the folder are someone else's."""
    folder = os.path.dirname(path)
    stem = os.path.splitext(path)[0]
    models = [path]
    if not written_since(path, since):
        # It added an extension, or wrote a file for each object or frame.
        start = os.path.join(glob.escape(path), "") if os.path.isdir(path) else glob.escape(stem)
        models = [file for file in glob.glob(start + "*") if not re.search(r"\.blend\d*$", file)]
    models = [model for model in models if written_since(model, since)]
    if not models:
        return []

    files = {part for model in models for part in with_parts(model)}
    # FBX, COLLADA and USD copy textures under their own names, to one of these places.
    textures = {bpy.path.basename(image.filepath) for image in bpy.data.images}
    for place in (folder, stem + ".fbm", os.path.join(folder, "textures")):
        files.update(os.path.join(place, name) for name in textures if name)
    return sorted(file for file in files if written_since(file, since))
