"""A plate with a hole of radius 10 mm, pulled by 100 MPa: scikit-fem, then gradsolve."""

import numpy as np
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity

import gradsolve as gs

# A quarter of a round plate. The elements shrink towards the hole, and towards its flank.
grid = skfem.MeshTri2.from_mesh(skfem.MeshTri.init_tensor(*[np.linspace(0, 1, 41)] * 2))
radius, angle = 10 * 50 ** (grid.p[0] ** 2), np.pi / 2 * grid.p[1] ** 2
mesh = skfem.MeshTri2(radius * np.array([np.sin(angle), np.cos(angle)]), grid.t)
basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))

stiffness = linear_elasticity(*lame_parameters(206_000, 0.3)).assemble(basis)
rim = basis.boundary(lambda x: np.hypot(*x) > 490)
pull = skfem.LinearForm(lambda v, w: 100 * w.n[0] * v[0]).assemble(rim)
held = [basis.get_dofs(lambda x, k=k: x[k] < 1e-9).all(f"u^{k + 1}") for k in (0, 1)]
displacement = skfem.solve(*skfem.condense(stiffness, pull, D=np.concatenate(held)))

result = gs.assess(gs.FeResult.from_skfem(basis, displacement))
print(result)
