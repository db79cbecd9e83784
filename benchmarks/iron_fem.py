"""The iron references in NGSolve, as one of its users would set them up.

Both use the scalar potential, with the boundary 15 device sizes away.
"""

import numpy as np

MU0 = 4e-7 * np.pi
FAR = 600  # mm, as all lengths here


def run(case, order, size):
    """B at the probes, and the forces."""
    import ngsolve

    ngsolve.ngsglobals.msg_level = 0
    ngsolve.SetNumThreads(1)
    return (_c_core if case["parts"][0]["shape"] == "box" else _round)(case, order, size)


def _mesh(parts, solids, air, size, dim):
    import ngsolve
    from netgen import occ

    for part, solid in zip(parts, solids, strict=True):
        (solid.solids if dim == 3 else solid.faces).name = part["name"]
        (solid.edges if dim == 3 else solid.vertices).maxh = size
        air = air - solid
    (air.solids if dim == 3 else air.faces).name = "air"
    whole = occ.OCCGeometry(occ.Glue([air, *solids]), dim=dim)
    return ngsolve.Mesh(whole.GenerateMesh(maxh=FAR / 2, grading=0.3))


def _potential(case, mesh, order, fixed, weight):
    """H and B / mu0 as functions, and the potential."""
    import ngsolve as ng

    space = ng.H1(mesh, order=order, dirichlet=fixed)
    (u, v), phi, parts = space.TnT(), ng.GridFunction(space), case["parts"]
    mu = mesh.MaterialCF({p["name"]: p.get("mu_r", 1) for p in parts}, default=1)
    Mz = mesh.MaterialCF({p["name"]: p["M"][2] for p in parts if "M" in p}, default=0)
    M = ng.CF((*[0] * (mesh.dim - 1), Mz))
    soft = [p for p in parts if "curve" in p]
    if not soft:
        A = ng.BilinearForm(mu * ng.grad(u) * ng.grad(v) * weight * ng.dx, symmetric=True)
        f = ng.LinearForm(M * ng.grad(v) * weight * ng.dx).Assemble()
        phi.vec.data = A.Assemble().mat.Inverse(space.FreeDofs(), "sparsecholesky") * f.vec
        return -ng.grad(phi), M - mu * ng.grad(phi)

    Ms, steel = soft[0]["curve"]["Ms"], "|".join(p["name"] for p in soft)
    k = np.pi * (soft[0]["curve"]["mu_i"] - 1) / (2 * Ms)
    h = ng.sqrt(ng.grad(u) * ng.grad(u) + 1e-6)
    energy = ng.BilinearForm(space, symmetric=True)
    energy += ng.Variation((mu * h * h / 2 - M * ng.grad(u)) * weight * ng.dx)
    stored = 2 * Ms / np.pi * (h * ng.atan(k * h) - ng.log(1 + (k * h) ** 2) / (2 * k))
    energy += ng.Variation((stored * weight).Compile() * ng.dx(steel))
    residual, step, trial = (phi.vec.CreateVector() for _ in range(3))
    for count in range(200):
        energy.Apply(phi.vec, residual)
        energy.AssembleLinearization(phi.vec)
        step.data = energy.mat.Inverse(space.FreeDofs(), "sparsecholesky") * residual
        fall, before, t = ng.InnerProduct(step, residual), energy.Energy(phi.vec), 1.0
        trial.data = phi.vec - step
        while energy.Energy(trial) > before - 0.1 * t * fall and t > 1e-6:
            t /= 2
            trial.data = phi.vec - t * step
        phi.vec.data = trial
        if count and fall < 1e-7 * abs(before):
            break
    H = -ng.grad(phi)
    size = ng.sqrt(H * H + 1e-6)
    is_steel = mesh.MaterialCF({p["name"]: 1 for p in soft}, default=0)
    return H, M + mu * H + is_steel * 2 * Ms / np.pi * ng.atan(k * size) / size * H


def _c_core(case, order, size):
    """A quarter: y >= 0 and z >= 0."""
    from netgen import occ

    parts = [part for part in case["parts"] if part["hi"][2] > 0]
    corners = [1e3 * np.maximum([p["lo"], p["hi"]], [-1, 0, 0]) for p in parts]
    air = occ.Box((-FAR, 0, 0), (FAR, FAR, FAR))
    solids = [occ.Box(*map(tuple, pair)) for pair in corners]
    for face in (air.faces.Min(occ.Z), air.faces.Max(occ.Z), solids[0].faces.Min(occ.Z)):
        face.name = "fixed"
    mesh = _mesh(parts, solids, air, size, 3)
    B = _potential(case, mesh, order, "fixed", 1)[1]
    points = 1e3 * np.array([probe["point"] for probe in case["probes"]]) + 1e-7
    return MU0 * np.array([B(mesh(*point)) for point in points]), []


def _round(case, order, size):
    """In (r, z). The force is the virtual work of shifting the plate, with the air giving way."""
    import ngsolve as ng
    from netgen import occ

    def rectangle(r, z):
        return occ.WorkPlane().MoveTo(r[0], z[0]).Rectangle(r[1] - r[0], z[1] - z[0]).Face()

    air, parts = rectangle((0, FAR), (-FAR, FAR)), case["parts"]
    air.edges.Max(occ.X).name = "fixed"
    solids = [rectangle(1e3 * np.array(p["r"]), 1e3 * np.array(p["z"])) for p in parts]
    mesh = _mesh(parts, solids, air, size, 2)
    H, B = _potential(case, mesh, order, "fixed", ng.x)
    shift = ng.GridFunction(ng.H1(mesh, order=1))
    shift.Set(1, definedon=mesh.Materials(case["forces"][0]["on"][0]))
    stress = H[1] * (H * ng.grad(shift)) - H * H / 2 * ng.grad(shift)[1]
    work = ng.Integrate(stress * ng.x, mesh, order=2 * order, definedon=mesh.Materials("air"))
    values = [B(mesh(1e3 * p["point"][0] + 1e-7, 1e3 * p["point"][2])) for p in case["probes"]]
    return MU0 * np.insert(values, 1, 0, axis=1), [[0, 0, -2e-6 * np.pi * MU0 * work]]
