# Gates source art, and leaves out what the Unreal editor writes. It has no rules: extends: [human-only, unreal]
# Importing copies art into a package, so commit the source file too. Art that exists only as a package is not gated.
version: 1
assets:
  exclude:
    # Packages change whenever they are saved, moved or upgraded.
    - "**/*.{uasset,umap}"
    # Recorded pipeline states.
    - "**/*.{upipelinecache,spc,shk}"
    # Compiled code.
    - "**/*.{dll,pdb,lib,exe,so,dylib,a,jar,aar}"
