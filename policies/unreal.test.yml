version: 1
cases:
  - name: A re-saved package needs no record
    path: Content/Hero/T_Hero.uasset
    errors: []
  - name: Nor does a level
    path: Content/Maps/Main.umap
    errors: []
  - name: Nor does an actor's own file
    path: Content/__ExternalActors__/Maps/Main/0/AB/CDEF.uasset
    errors: []
  - name: Nor does a compiled module
    path: Plugins/Kit/Binaries/Win64/UnrealEditor-Kit.dll
    errors: []
  - name: Source art needs a record
    path: RawContent/Hero/T_Hero.png
    errors: [unattested]
  - name: So does a film that ships as it is
    path: Content/Movies/intro.mp4
    errors: [unattested]
  - name: So does the splash screen
    path: Content/Splash/Splash.bmp
    errors: [unattested]
  - name: Signed source art passes
    path: RawContent/Hero/T_Hero.png
    steps: [{ tool: krita }]
    errors: []
