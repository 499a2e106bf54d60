version: 1
cases:
  - name: Import settings need no record
    path: Assets/Art/hero.png.meta
    errors: []
  - name: Nor does a scene in Git LFS
    path: Assets/Scenes/Main.unity
    errors: []
  - name: Nor does baked lighting
    path: Assets/Scenes/Main/LightingData.asset
    errors: []
  - name: Nor does a lightmap
    path: Assets/Scenes/Main/Lightmap-0_comp_light.exr
    errors: []
  - name: Nor does a reflection probe
    path: game/Assets/Scenes/Main/ReflectionProbe-12.exr
    errors: []
  - name: Nor does a compiled plug-in
    path: Assets/Plugins/x86_64/audio.dll
    errors: []
  - name: A texture needs a record
    path: Assets/Art/hero.png
    errors: [unattested]
  - name: So does a sky beside the lightmaps
    path: Assets/Scenes/Main/sky.exr
    errors: [unattested]
  - name: So does a plug-in's art
    path: Assets/Plugins/Kit/button.png
    errors: [unattested]
  - name: So does a package that may hold art
    path: Assets/Kit.unitypackage
    errors: [unattested]
  - name: Signed source art passes
    path: Assets/Art/hero.png
    steps: [{ tool: krita }]
    errors: []
