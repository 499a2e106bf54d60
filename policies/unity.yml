# Gates source art, and leaves out what the Unity editor writes. It has no rules: extends: [human-only, unity]
# Art that exists only inside one of these files, such as a mesh in an .asset, is not gated.
version: 1
assets:
  exclude:
    # Serialised objects. They are binary under some settings, and projects often keep the large ones in Git LFS.
    - "**/*.{meta,asset,unity,prefab,mat,anim,controller,overrideController,mask,playable,signal,preset,mixer}"
    - "**/*.{lighting,giparams,renderTexture,terrainlayer,spriteatlas,spriteatlasv2,physicMaterial,physicsMaterial2D}"
    - "**/*.{shadergraph,shadersubgraph,shadervariants,vfx}"
    # Each bake of a scene's lighting writes these again.
    - "**/Lightmap-+([0-9])_comp_{light,dir,shadowmask}.{exr,png}"
    - "**/ReflectionProbe-+([0-9]).{exr,png}"
    - "**/addressables_content_state.bin"
    # Compiled code.
    - "**/*.{dll,pdb,mdb,so,dylib,a,jar,aar}"
