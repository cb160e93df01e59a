# A basin's dam and storage, drawn. The file that includes this one has the stages `openings` and `storage`.
stages:
  face: {uses: dam_face, inputs: {openings: openings}}

report:
  labels:
    part: {format: "{}", values: {dam: Dam, slot: Slot, slit: Slit, weir: Weir}}
  sections:
    - title: The basin, to scale
      blocks:
        - figure:
            id: site
            caption: The dam's openings to scale, and the storage behind it. The dam's own outline is only a frame.
            panels:
              - to_scale: true
                x: {label: From the axis}
                y: {label: Level}
                layers:
                  - {mark: shape, from: face, x: across_m, y: level_m, series: part, each: outline,
                     colours: {dam: grey, slot: blue, slit: sky, weir: white}}
              - x: {label: Volume stored, min: 0}
                y: {label: Level}
                layers: [{mark: line, from: storage, x: volume_m3, y: level_m, colour: black}]
