# A folded k-by-k torus. It takes the params of mesh.yaml.
include: mesh.yaml
params: {wraps: true, wire_delay: 2}
