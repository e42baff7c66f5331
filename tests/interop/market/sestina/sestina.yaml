edition: 2
access: strict
overlays:
  ../openapi.yaml: [overlay.yaml]
