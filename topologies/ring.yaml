# A two-way folded ring of k nodes. It takes the params of mesh.yaml.
include: torus.yaml
params: {k: 16, rows: 1}
