"""A stress result from the user's own finite-element program."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from gradsolve.case.joint import Joint
from gradsolve.case.region import Region
from gradsolve.case.shell_welds import ShellWeld
from gradsolve.joints.solid.cad import MILLIMETRES
from gradsolve.keys.record import Arrays, key, tables
from gradsolve.keys.rules import (
    LENGTH,
    BadKeyError,
    choice,
    flag,
    named,
    number,
    path,
    several,
    text,
    whole,
    word_or,
)

MEGAPASCALS = {"pa": 1e-6, "kpa": 1e-3, "mpa": 1.0, "gpa": 1e3, "psi": 6.894757e-3, "ksi": 6.894757}
_USUAL_STRESS_UNITS = {"m": "pa", "inch": "psi"}
_STEP = word_or(text, whole(1, 10**9))


def _components(value: Any) -> Any:
    return several(text, 3, 9)(value.replace(",", " ").split() if isinstance(value, str) else value)


def _thickness(value: Any) -> Any:
    """Check one thickness, or a table of them by set; or from Python, an array by cell."""
    if isinstance(value, Mapping):
        return named(LENGTH)(value)
    is_array = isinstance(value, Arrays | Iterable) and not isinstance(value, str)
    return Arrays.of(value) if is_array else LENGTH(value)


def _array(meaning: str) -> Any:
    return key(Arrays.of, f"from Python only: {meaning}", default=None, in_files=False)


class FeResult(Joint):
    """Stresses from your own finite-element program: CalculiX, VTK, Exodus, gmsh and others.

    Give a `file`; or arrays; or a scikit-fem solution, through `from_skfem`. If it has
    displacements, submodels are cut from its mesh and refined until the peak has converged.
    Otherwise only the second solve is run, and the result warns if the mesh is too coarse.
    A model of shells needs a `weld_leg`. Its welds are found where its sheets meet.

    Examples
    --------
    >>> result = gs.assess(gs.FeResult(file="geometries/cruciform.frd"))
    >>> round(result.peak.effective_stress_range)
    199
    """

    type = "fe_result"
    loads = ()
    example = {"joint": {"file": "cruciform.frd"}, "load": {}}

    file: Path | None = key(path, "the result; the path is relative to the case file", default=None)
    field: str | None = key(text, "the stress field, or a displacement field", default=None)
    components: tuple[str, ...] | None = key(
        _components, 'the order of the stress components, as in "xx yy zz xy yz xz"', default=None
    )
    step: int | str | None = key(
        _STEP, "the step at one end of the load range; the last by default", default=None
    )
    from_step: int | str | None = key(
        _STEP, "the step at its other end; no load by default", default=None
    )
    scale: float = key(number(-1e12, 1e12), "multiplies the stresses", default=1.0)
    units: str = key(
        choice(*MILLIMETRES), 'the unit of length: "mm", "cm", "m" or "inch"', default="mm"
    )
    stress_units: str | None = key(
        choice(*MEGAPASCALS), '"MPa" unless given; but "Pa" with m, "psi" with inch', default=None
    )
    region: Region | None = key(
        Region.from_table, "assess only a box, such as { x = [0, 50] }, mm", default=None
    )
    increment: int | None = key(
        whole(1, 10**9),
        "which increment or frequency of the step; the last by default",
        default=None,
    )
    axisymmetric: bool | None = key(
        flag,
        "whether the model is axisymmetric about y, if the file does not show it",
        default=None,
    )
    refine: bool = key(flag, "whether to refine the mesh, which needs displacements", default=True)
    weld_leg: float | None = key(LENGTH, "of all the welds of a shell model, mm", default=None)
    welds: tuple[ShellWeld, ...] = key(
        tables(ShellWeld), "of shells, one by one: [{ near = [0, 0, 5], leg = 6 }]", default=()
    )
    thickness: Any = key(
        _thickness, "of shells whose result lacks it, mm: one number, or one by set", default=None
    )
    deck: Path | None = key(
        path, "a CalculiX input, for its shells' sets; the one beside file by default", default=None
    )
    points: Any = _array("the nodes' coordinates, (nodes, 2 or 3)")
    cells: Any = _array('the nodes of the elements, as { "tetra10": (cells, 10) }')
    stress: Any = _array("(nodes or cells, 6), in the order xx yy zz xy yz xz")
    displacement: Any = _array("in place of the stress, (nodes, 2 or 3)")
    rotation: Any = _array("of the nodes of shells, radians, (nodes, 3)")

    def _check(self) -> None:
        values = (self.stress is not None) + (self.displacement is not None)
        arrays = [self.points is not None, self.cells is not None, values]
        if self.rotation and not self.displacement:
            raise BadKeyError("goes with the array displacement", "rotation")
        if any(arrays) if self.file else arrays != [True, True, 1]:
            raise BadKeyError(
                "is needed; or else, from Python, points, cells and stress or displacement", "file"
            )

    @property
    def _has_shell_keys(self) -> bool:
        return any((self.weld_leg, self.welds, self.thickness, self.deck, self.rotation))

    @classmethod
    def from_skfem(cls, basis: Any, displacement: Any, **keys: Any) -> Self:
        """Take the displacement range of your own scikit-fem elasticity.

        The stress follows from Hooke's law with the `material` that is given to `assess`. A plane
        mesh is in plane strain, unless `analysis.state` says otherwise. Both must be those that
        you solved with.

        Parameters
        ----------
        basis : skfem.CellBasis
            A vector basis of linear or quadratic triangles or tetrahedra, in any orientation.
        displacement : array of the shape (basis.N,)
            The solution on that basis, mm.
        **keys
            Other keys of `FeResult`, such as `units`, `scale` and `region`.

        Returns
        -------
        FeResult
            A joint for `assess`, which needs no load.

        Raises
        ------
        InputError
            If the basis is of another kind, or the displacement has another shape or is not finite.

        Examples
        --------
        A block that is stretched by 0.1 %, with no sideways motion:

        >>> import skfem
        >>> mesh = skfem.MeshTet().refined(2).scaled([10.0] * 3)
        >>> basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP1()))
        >>> displacement = basis.project(lambda x: x * [[[0.001]], [[0]], [[0]]])
        >>> result = gs.assess(gs.FeResult.from_skfem(basis, displacement))
        >>> round(result.peak.effective_stress_range)
        277
        """
        from gradsolve.mesh.scikit import nodal_displacement

        points, cells, values = nodal_displacement(basis, displacement)
        return cls(points=points, cells=cells, displacement=values, **keys)

    @property
    def megapascals(self) -> float:
        """The number of MPa in the file's unit of stress."""
        return MEGAPASCALS[self.stress_units or _USUAL_STRESS_UNITS.get(self.units, "mpa")]
