"""Every constant that steers the refinement or enters the error estimate, with its unit.

docs/method.md says how they are used. They are empirical, and no proof of a bound. Each was fitted
to finer solutions of one of these sets. `make validate` tries them on cases from none of the sets.

plane
    The built-in plane joints.
solids
    The built-in solids, and the structures of `benchmarks/structure_models.py`.
corners
    `geometries/examples/post.toml`, a lug, and the validation's random solids with the seeds 0 to
    99 and 1000 to 1100.
frames
    The ladder and the random frames of `tests/frame_models.py` with seeds under 150, and 205.
shells
    The random shell models of `tests/shell_models.py` with seeds under 100.
decks
    The CalculiX decks of `tests/decks.py` with seeds under 3000.
"""

import math
from typing import NamedTuple


class Rate(NamedTuple):
    """How the error at a site follows from the change between two meshes. All are ratios."""

    share: float  # of that change
    floor: float  # the least error at level 1, since two meshes can agree by chance
    decay: float  # the factor on that floor for each further level


# The error of the mesh at a site. A solid has a rate for level 1, for level 2, and from level 3.
PLANE_TIP = Rate(1 / 3, 5e-4, 1 / 8)  # fitted to plane, whose error falls tenfold with each level
PLANE_SURFACE = Rate(1.0, 6e-3, 1 / 5)  # fitted to plane
SOLID = Rate(1.0, 0.04, 1.0), Rate(0.5, 0.014, 1 / 2), Rate(1.0, 0.014, 1 / 2)  # fitted to solids
# Where a weld line turns, forks or ends, the error falls more slowly. Fitted to corners.
CORNER = Rate(1.0, 0.04, 1.0), Rate(0.5, 0.0129, 0.62), Rate(1.0, 0.0129, 0.62)
# Where a root ends on a free face, the value wanders by 2 % up to level 3. Fitted to corners.
ROOT_END = Rate(1.0, 0.04, 1.0), Rate(1.0, 0.033, 0.62), Rate(1.0, 0.033, 0.62)
CORNER_REACH = 5.0  # c: a maximum this near a corner is at it. Fitted to corners
FELT_AT_CORNER = 3.0  # c: all weld lines this near to that maximum are refined. Fitted to corners
FOREIGN_CELLS = 1.35  # a factor on the floor, in cells of another program. Fitted to decks
# The error from a fabrication's long elements and faceted welds, along a weld line and at its
# corners. Fitted to frames, and to the corners of fillets that OpenCASCADE has built.
FRAME, FRAME_CORNER = 0.012, 0.025
FRAME_ROOT_CORNER = 0.08  # where a root runs out in a fused stretch, its end is ragged. Fitted too
POLLUTION = 0.05  # of the peak: the error of a low site that is not refined. Fitted to solids

# The error from the coarser mesh round a site. The next three are factors from a cell's error in
# energy to the site's relative error. All are fitted to solids, but the last to corners.
ROUGH_NOTCH_CELL = 6.0  # at a notch line, below level 1
NOTCH_CELL = 1.0  # at a notch line, from level 1
PLAIN_CELL = 1.3  # away from the notch lines
DECAY_LENGTH = 8.0  # thicknesses, over which a cell's weight falls by the factor e
FARTHEST_CELL = 4.0  # decay lengths: a cell beyond that does not count
LEFT_BY_REFINING = 0.3  # the share of a cell's error that is left once it is refined
SURROUNDINGS_AT_CORNER = 5.0  # a factor on this whole error

# The error from the cut of a submodel.
ERROR_PER_JUMP = 1.5  # a factor on the relative change of stress at the cut. Fitted to solids
MARGIN = 2.0  # thicknesses, of a submodel round the changed cells. Fitted to solids
LEAST_MARGIN = 10  # c: the second solve decays as exp(−x/c), so does not feel a cut this far off
FELT_CUT = 6  # c: this near to a cut, σ_eff is kept from the solution before

# The upper bound of a stretch. These are shares by which σ_eff may still rise, for level 0, 1, 2
# and from 3. All are fitted to solids.
RISE_ALONG_LINE, RISE_AT_CORNER = (0.2, 0.08, 0.01, 0.004), (1.0, 0.2, 0.08, 0.03)
RISE_ON_SURFACE = 0.14
# Where the stress is even, those margins shrink. These are safe choices, and not fitted.
EVEN_JUMP = 0.01  # of σ_eff: a jump between cells from which on the whole margin counts
PER_SLOPE = 2.0  # a factor on c |∇σ|, by which σ_eff differs from σ at a free face
LEAST_EVEN = 0.002  # the margin that is left
# With no layers, σ_eff is low by about (1 + h / kc)^(1 − λ), for elements of the size h.
RESOLVED = {1: 1.5, 2: 8.0}  # k, a ratio, by the elements' order
SCATTER, SCATTER_AT_CORNER = 1.4, 2.2  # factors on that shortfall
# Williams' 1 − λ, by the angle that the material fills, radians. These are exact, and not fitted.
ANGLES, SINGULARITY = [*map(math.radians, (180, 200, 225, 270, 360))], [0, 0.19, 0.33, 0.46, 0.5]

# The shares of the allowed error that are left to the mesh at the site, to the mesh round it and to
# the cut. Their squares add up to 1, but at a corner the first two add plainly. None is fitted.
SHARES, SHARES_AT_CORNER, SHARE_OF_CUT = (0.701, 0.64), (0.5, 0.45), 0.31

# Which sites must converge. These are choices, and not fitted.
OTHER_SITES = 0.01  # the relative error allowed at a lower site, unless the peak's is looser
MINOR_SITE = 0.2  # of the peak: the error of a site below this is set against half the peak
NEAR_ROOT = 0.03  # of its value: a root this near to governing on the lower curve is taken to
MOST_MESHES = 30

# The cost of a mesh. These are measured on solids, and change the time but not the accuracy.
LARGE_PLANE_MESH = 100_000  # unknowns: from this on, a plane mesh is refined in submodels
SMALL_SOLID = 350_000  # unknowns: up to this, a solid starts at level 1 and all its sites converge
SMALL_STRUCTURE = 100_000  # the first of those, for a CAD model whose peak alone must converge
# A submodel grows while its cut causes too much error. A refined joint of a frame takes other
# forces from its members, so there a submodel seldom serves for long.
GROWTH, GROWTH_IN_FRAME = 4.0, 16.0  # factors on its margin
NEARLY_WHOLE, NEARLY_WHOLE_FRAME = 0.8, 0.3  # of the cells: with more, it becomes the whole body
NEARLY_WHOLE_CHANNELS = 0.6  # the same for many channels, of which one is likely to fail at the cut
UNKNOWNS_PER_EDGE = 1800  # that the layers of level 1 add to each edge of a notch line
COST_PER_LEVEL = 3.0  # a factor on those unknowns, for each further level
COST_OFF_LINES = 0.05  # the share of those unknowns for a vertex of a smooth surface
COST_OF_NOTCH_CELL = 10  # of refining a cell at a notch line, over that of refining another
BATCH = 0.3  # of analysis.max_unknowns, for the layers that one refinement adds
NEAR_LIMIT = 0.3  # of analysis.max_unknowns: from this size on, the next mesh may pass that limit
LEEWAY = 4 / 3  # a factor on the error that is then left to a site's surroundings
USUAL_EDGE = 1.7  # of a cell's size: from level 2 on, a longer edge of a line costs in proportion
FAR_APART = 0.2  # of the highest bound: what the furthest vertex loses, in the queue for a batch
RESTLESS = 4.0  # allowed errors: a corner that changes by more is refined before its surroundings
WIDE_ARC = 2.5  # c: a toe's arc that reaches further from its line gets layers of its own
ROUND_REGION = 2.0  # thicknesses, by which the layered part of a mesh exceeds the user's region

# Shell models. All but the first two are fitted to shells.
# σ_eff at a fillet's toe is about USUAL_TOE (t / c)^TOE_EXPONENT times the stress in the sheet.
USUAL_TOE, TOE_EXPONENT = 0.5, 0.33  # from the cruciform joint, and Williams' 1 − λ at 135°
TWIST_AT_TOE = 1.3  # the same ratio, for the shear that twisting causes
CORNER_ZONE = 1.5  # thicknesses, from an end or a corner of a weld, that count as at it
ALONG_SEAM, AT_SEAM_CORNER = 1.5, 2.4  # factors from the survey's estimate to its upper bound
BESIDE_LOAD = 1.2  # the first of those, where a weld runs plainly into a loaded or held edge
OTHER_CRITERION = 1.5  # a further factor, for a criterion that the survey does not know
PER_UNLIKENESS = 1.0  # of a stretch's state from that of a solved one: the margin on its ratio
ALIKE = 0.3  # the largest such distance at which a solved stretch tells anything of another
CLOSE_RIVAL = 0.03  # a stretch whose bound is no further above the peak gets no solid
SHELL, PER_MISFIT = 0.02, 1.0  # the error from shell to solid; and a factor on the patch's misfit
PER_SHORTFALL = 0.12  # the error, over the squared share of its surroundings that a solid lacks
SURROUNDINGS_IN_PATCH = 1.0  # SURROUNDINGS_AT_CORNER, in a solid that is this small
LARGEST_MISFIT = 0.08  # of our shells to the user's: past it, a patch has a load that is unknown
SOLID_RADIUS, SOLID_MARGIN, LEAST_SOLID_MARGIN = 8.0, 2.5, 0.8  # thicknesses beyond the toes
WHOLE_SEAM, WHOLE_RING = 60.0, 120.0  # thicknesses: the longest weld in one solid; with no corner
MOST_SOLIDS = 30

# The codes' stresses. Each is read on the mesh of the effective stress, and then in submodels.
ROUGH_WELD = (
    1.35  # the factor from such a first reading of a whole toe or throat to its upper bound
)
ROUGH_PLACE = 1.08  # the same for a place beside one that a submodel has
ROUGH_LINE = 1.5  # the same for σ_eff away from a line's maximum, where the mean stress may differ
REFINED_WELDS = 8  # this many of the worst toes, and of throats, get a submodel in any case
SUBMODELS_PER_WELD = 3
GAUGES_IN_SUBMODEL, MARGIN_OF_GAUGES = 4.0, 16.0  # from its centre, and on to its cut, in its edges
GROWTH_FROM_GAUGES = 0.6  # of its edges, with the distance
COARSE_SHELLS = (
    1.25  # the factor from the hot-spot stress in long shells, along a weld, to its bound
)
SOLIDS_FOR_CODE = 8  # of a shell model, beside those of the effective stress
