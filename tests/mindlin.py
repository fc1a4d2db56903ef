"""An independent Mindlin plate on a parallelogram: cubic deflections and rotations, on a graded mesh."""

import numpy as np
import skfem
from skfem.helpers import ddot, dot, grad, sym_grad, trace


def shear_forces(span, width, skew, thickness):
    """Under a unit pressure, on hard simple supports at both ends. Returns points -> (vx, vy)."""
    graded = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
    mesh = skfem.MeshTri.init_tensor(graded, graded)
    along = np.array([np.sin(np.radians(skew)), np.cos(np.radians(skew))])
    frame = np.array([[span, width * along[0] / along[1]], [0, width]])
    ends = mesh.facets_satisfying(lambda p: np.abs(p[0] - 0.5) > 0.5 - 1e-9)
    mesh = skfem.MeshTri(frame @ mesh.p, mesh.t)
    w = skfem.Basis(mesh, skfem.ElementTriP3())
    turn = w.with_element(skfem.ElementVector(skfem.ElementTriP2()))
    shear = 5 * (1 - 0.2) / thickness**2  # over the bending stiffness

    @skfem.BilinearForm
    def bending(a, b, _):
        return 0.8 * ddot(sym_grad(a), sym_grad(b)) + 0.2 * trace(grad(a)) * trace(grad(b)) + shear * dot(a, b)

    twist = skfem.BilinearForm(lambda a, b, _: 1e6 * (along @ a.transpose(1, 0, 2)) * (along @ b.transpose(1, 0, 2)))
    coupling = skfem.BilinearForm(lambda a, v, _: -shear * dot(a, grad(v))).assemble(turn, w)
    own = skfem.BilinearForm(lambda u, v, _: shear * dot(grad(u), grad(v))).assemble(w)
    turning = bending.assemble(turn) + twist.assemble(turn.boundary(ends))
    matrix = skfem.utils.bmat([[own, coupling], [coupling.T, turning]], "csr")
    load = np.append(skfem.LinearForm(lambda v, _: v).assemble(w), np.zeros(turn.N))
    solution = skfem.solve(*skfem.condense(matrix, load, D=w.get_dofs(ends).all()))
    forces = shear * (w.interpolate(solution[: w.N]).grad - turn.interpolate(solution[w.N :]))
    scalar = w.with_element(skfem.ElementTriDG(skfem.ElementTriP2()))
    fields = [scalar.project(own) for own in forces]
    return lambda points: np.column_stack([scalar.probes(points.T) @ own for own in fields])
