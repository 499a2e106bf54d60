version: 1
cases:
  - name: Import settings need no record
    path: art/hero.png.import
    errors: []
  - name: Nor does a script's id
    path: player.gd.uid
    errors: []
  - name: Nor does a binary scene
    path: levels/cave.scn
    errors: []
  - name: Nor does baked lighting
    path: levels/cave.lmbake
    errors: []
  - name: Nor does the cache of imports
    path: game/.godot/imported/hero.png-0123.ctex
    errors: []
  - name: Nor does a compiled extension
    path: addons/kit/bin/libkit.linux.so
    errors: []
  - name: A texture needs a record
    path: art/hero.png
    errors: [unattested]
  - name: So does a Blender file that Godot imports
    path: models/hero.blend
    errors: [unattested]
  - name: So does an add-on's art
    path: addons/kit/icon.svg
    errors: [unattested]
  - name: Signed source art passes
    path: art/hero.png
    steps: [{ tool: krita }]
    errors: []
