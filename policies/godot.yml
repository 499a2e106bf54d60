# Gates source art, and leaves out what the Godot editor writes. It has no rules: extends: [human-only, godot]
# Art that exists only inside one of these files, such as a mesh in a .res, is not gated.
# A baked lightmap is an .exr named after its scene. Bake into one folder, and add that to assets.exclude.
version: 1
assets:
  exclude:
    # Import settings, ids and the cache of imports. Godot 3 keeps that in .import/.
    - "**/*.{import,uid,translation}"
    - "**/.godot"
    # Scenes and resources, binary or in Git LFS.
    - "**/*.{tscn,scn,tres,res,material,mesh,multimesh,meshlib,anim,shape,theme,lmbake,occ}"
    # Compiled code.
    - "**/*.{dll,pdb,so,dylib,a,wasm,jar,aar}"
