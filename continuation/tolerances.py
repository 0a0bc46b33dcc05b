"""Every tolerance by which the numerics call something converged, equal or zero.

Each is relative: to a coordinate's local scale, unless its comment says otherwise. Step sizes, the
distances of trial points and limits on work are parts of one method, and stand beside it.
"""

# Rounding.

# The spacing of floating-point numbers at 1.
EPSILON = 2.220446049250313e-16
# A rate this small beside its terms is zero, as a sum of a few terms has that error.
RESIDUAL_ROUNDING = 8 * EPSILON
# LAPACK's error in an eigenvalue, as a share of the matrix's norm.
EIGENVALUE_ROUNDING = 50 * EPSILON
# A sum this small beside its terms is zero, with room for thousands of roundings.
CANCELLATION = 1e-12
# One entry of the Jacobian has few terms, so it is negative beyond this share of the largest.
NEGATIVE_ENTRY = 1e-13
# Numbers from separate solves are equal within this share, as each solve loses some digits.
SOLVED_ROUNDING = 1e-11
# A group of zero states whose growth is nearer to zero than this keeps its last sign.
NEUTRAL_GROWTH = 1e-14
# A state that stays below this along whole branches is rounding, and gives no scale.
NIL_STATE = 1e-15
# An absolute amount that keeps a divisor or a logarithm finite, and is lost beside any real size.
TINY = 1e-300
# A root is sought, and a rank is judged, to a few roundings: no method can do better.
FEW_ROUNDINGS = 1e-15
# A computed number has not moved within this: far above its error, and far below a real change.
UNCHANGED = 1e-9
# A rate against its floor, or a weight in a total, is zero below this: no model means so little.
ZERO_FACTOR = 1e-9
# The growth of a large group is a share of its own rates, so it is known to one rounding at best.
GROUP_ROUNDING = 2e-16

# Newton's method on a branch.

# The last correction of a point. Convergence is quadratic, so the point is then exact to rounding.
NEWTON = 1e-10
# While stepping, the tangent may be read this far from the point, as it only predicts.
NEWTON_TANGENT = 1e-6
# Beside a pitchfork, a correction of this share of the slope squared moves the slope as much.
SLOPE_SHARE = 1e-3
# The search hands its points to the corrector, whose next step squares this error.
SEARCH = 1e-7
# With a smaller pivot a solution is not isolated, or has drifted towards a zero state.
SEARCH_PIVOT = 1e-13
# Two equilibria are one: far above their errors, even at a fold, and too near to be drawn apart.
SAME_POINT = 1e-6
# From this near, one step of Newton's method lands within SAME_POINT.
ONE_NEWTON_STEP = 1e-3
# A step no longer than Newton's own tolerance cannot get anywhere, so the run ends.
SHORTEST_STEP = 1e-10
# Below this slope the parameter stands still, to the accuracy of the points.
ASYMPTOTE = 1e-10
# States are set to zero once the others are this still. The straight line's error is its square.
LANDING = 1e-6
# A defining system loses digits as states vanish, so a plane's curves land sooner.
CURVE_LANDING = 1e-4
# A seed on so steep a branch is on the last stretch before a junction, and is traced from there.
STEEP_SEED = 1e-6
# Within this along a branch, its bend (the square) is far below SAME_POINT.
ABREAST = 1e-4
# A state that falls to a junction has a straight logarithm, to this curvature. A near miss bends.
STRAIGHT_FALL = 1e-2
# At a junction the rates are this share of a landing's tolerance, so a larger one is an inflow.
LANDED_RATE = 1e-2
# The ties between patches only choose the length of the search, which needs few digits.
TIE_STRENGTH = 1e-3

# Special points.

# A test function's root is located to rounding, since R0^c is read there.
LOCATION = 1e-14
# Newton's method is singular at a branch point, so that is only approached, and is then refined.
ROUGH_LOCATION = 1e-6
# An orbit on the window's edge is not refined afterwards, so it is located more closely.
EDGE_LOCATION = 1e-10
# Events that are still together in a step this short cannot be told apart.
SIMULTANEOUS = 1e-7
# A turn within so short a step of a branch point is the pitchfork's own, and no fold.
TURN_OF_PITCHFORK = 1e-3
# Two Hopf points are parted down to this step. Identical patches share theirs, at a singular point.
TWO_HOPF_POINTS = 1e-4
# That branch starts a hundredth of the scale off, where rounding can still pass for a turn.
BESIDE_PITCHFORK = 1e-1
# A tangent with a smaller share in the parameter may be a fold's; a larger one cannot be.
VERTICAL = 1e-4
# A branch that leaves a refined branch point with a smaller slope is the bent one of a pitchfork.
PITCHFORK_SLOPE = 1e-7
# The last correction on the dense equations of a Hopf point or a branch point.
DEFINING_SYSTEM = 1e-13
# The same by bordered sparse solves, which keep fewer digits.
SPARSE_DEFINING_SYSTEM = 1e-11
# The error that is reported for a Hopf point whose defining equations could not be solved.
UNREFINED = 1e-6
# The engine's estimate is far closer than this, so a longer move has found some other point.
LONGEST_REFINEMENT = 1e-2
# A pair's real part against its frequency. A located Hopf point is far within it.
ON_IMAGINARY_AXIS = 1e-3
# The first Lyapunov coefficient is zero below this share of its terms, which need two solves.
LYAPUNOV = 1e-9
# Routh's count is trusted while its constant term agrees so well with the determinant.
ROUTH = 1e-3
# The relative error that is asked of the eigenvalues of a very large model.
ARPACK = 1e-9
# The growth of a large group is a test function, which needs only its sign and a few digits.
GROUP_GROWTH = 1e-4
# Two runs have found one eigenvalue if they agree within a hundred times ARPACK.
SAME_EIGENVALUE = 1e-7
# Most models degenerate at a rate of zero, and this share of a window beside it shows nothing.
BESIDE_ZERO_RATE = 1e-6

# Delays.

# The last correction of a root of the characteristic equation, whose error is then far smaller.
CHARACTERISTIC_ROOT = 1e-11
# A root this near to the imaginary axis, against its frequency, may be counted on either side.
ON_THE_AXIS = 1e-13
# An eigenvalue of the discretised equations is a root if Newton's method moves it less than this.
RESOLVED_ROOT = 1e-4
# The last coefficients of an orbit's polynomials, against its range. Its error is smaller still.
DELAYED_MESH = 1e-6
# A special orbit is located far within DELAYED_MESH, so that its error is the mesh's alone.
DELAYED_LOCATION = 1e-9
# Special orbits are parted down to this step. In a shorter one, each is located as if alone.
DELAYED_SIMULTANEOUS = 1e-4
# A homoclinic orbit is near once the parameter moves this little with the period.
DELAYED_SETTLED = 1e-6
# Two sums of lags are one break in a run within this share of the time, as each sum is rounded.
SAME_BREAK = 1e-11

# The check of every reported point.

# A rate against the size of its terms. A true equilibrium passes by many digits.
GATE_RESIDUAL = 1e-7
# A rate against those of its terms that do not cancel within themselves.
GATE_UNCANCELLED = 1e-6
# Newton's step from the point, against the point's own size. It equals SAME_POINT.
GATE_STEP = 1e-6
# With a smaller pivot, rounding alone could move the point by more than that step.
GATE_PIVOT = 1e-10
# A state below this share of its floor is what Newton's method has left of zero.
NEGLIGIBLE_STATE = 1e-7
# An amount counts as negative only beyond this share of its floor, which is SAME_POINT there.
NEGATIVE_AMOUNT = 1e-6
# A scaled Jacobian with no smaller singular value than this has no conserved total.
REGULAR_JACOBIAN = 1e-10
# At a true root Newton's second step is below this share of its first. Towards a pole it is not.
GATE_CONVERGENCE = 1e-2

# R0.

# R0 is 1 at a threshold, to the accuracy with which a branch lands there.
R0_AT_ONE = 1e-6
# The ensemble's compiled loop asks for more, and leaves any doubt to a full diagram.
R0_SURELY_AT_ONE = 1e-9
# An R0 above this is 1 to rounding, and gives no R0^c.
R0_BELOW_ONE = 1.0 - 1e-13
# An endemic state that still exists below this R0 exists for every positive one.
R0_NEGLIGIBLE = 1e-6
# Below this, a factor such as exp(-mu*tau) soon underflows, so a branch that fails there has ended.
R0_UNDERFLOWING = 1e-50
# R0 is taken as a power of the parameter only if that is true to rounding.
POWER_LAW = 1e-13
# Two reproduction numbers this near are equal, so their maximum has no derivative.
TIED_STRAINS = 1e-9
# Inverse iterations from two starts agree far better than this, unless strains tie.
SAME_PERRON_VECTOR = 1e-3
# An outbreak ends at this share of its peak, which matches the accuracy of the run.
OUTBREAK_OVER = 1e-10
# A sample's compiled summary must agree so well with its full diagram.
SAME_SUMMARY = 1e-6
# The place of a minimum of R0, against its bracket. The value there is then exact to rounding.
R0_MINIMUM = 1e-9

# Formulas against numbers.

# A closed form must agree so well with its number. Long formulas lose several digits.
FORMULA = 1e-7
# At a fold the states move with the parameter's square root, so they agree less well.
FOLD_STATE = 1e-3
# If Newton's method moves an exact equilibrium further, it has gone to a neighbour.
EXACT_EQUILIBRIUM = 1e-10
# A state that a paper prints is an equilibrium if its rates are this small for their scale.
PRINTED_EQUILIBRIUM = 1e-9
# An entry of F or V that is zero in closed form is below this share of the largest in numbers.
FORMULA_ZERO = 1e-14

# Periodic orbits.

# The last correction of an orbit. Its multipliers are this exact, and it is exact to the square.
ORBIT_NEWTON = 1e-8
# The same while stepping, where the square is still below the mesh's error.
ORBIT_STEP = 1e-5
# A correction below this that no longer shrinks is rounding.
ORBIT_STALLED = 1e-5
# The error inside an interval, against the coordinate's range. At the nodes it is about 1e-10.
MESH = 1e-6
# A new mesh moves a summary this much, so that is the error of an orbit which is not refined.
MESH_NOISE = 1e-6
# A multiplier this near to the unit circle keeps its last side. It equals ORBIT_NEWTON.
FLOQUET = 1e-8
# A multiplier is told from 1 only beyond this. Nearer, an orbit may be one of a continuum.
UNIT_MULTIPLIER = 1e-7
# Orthogonal iteration has split two blocks of multipliers once their overlap is this small.
UNCOUPLED_MULTIPLIERS = 1e-11
# A smaller defect in Liouville's formula is the multipliers' own error, and is left alone.
LIOUVILLE_DEFECT = 1e-3
# Special orbits this near to each other, or to the family's end, may be the mesh's error.
INDISTINCT_ORBITS = 1e-8
# No special orbit is said to be more exact than this, though two meshes may agree better.
SPECIAL_ORBIT_ERROR = 1e-13
# The same for a homoclinic orbit, whose parameter is extrapolated.
HOMOCLINIC_ERROR = 1e-9
# Two orbits are one if their periods and extremes, or their summaries, agree so well.
SAME_ORBIT = 1e-3
# Two forced orbits are one if they meet so closely at the start of a period.
SAME_FORCED_ORBIT = 1e-5
# As a share of each state's range, the chords between samples stay nearer to the orbit.
SAME_ORBIT_PATH = 2e-2
# Two period doublings are one within this share of the distance at which a family joins them.
SAME_BIRTH = 1e-2
# A family that ends on another stops up to this far from the branch point.
SAME_ORBIT_CROSSING = 1e-4
# An amount whose mean is below this share of its floor is zero all along an orbit.
ABSENT_STATE = 1e-9
# Inverse iteration leaves this much of a state that the eigenfunction lacks.
ABSENT_FROM_MODE = 1e-6
# An orbit whose first harmonic is this small a part of it is a shorter one, run round again.
REPEATED_ORBIT = 1e-5
# A state that is a total less the others has lost its digits below this share of its peak.
LOST_IN_A_TOTAL = 1e-4
# An orbit has shrunk to a Hopf point at this share of its family's largest first harmonic.
SHRUNK_ORBIT = 2e-3
# The same on a curve of special orbits, whose equations become singular sooner.
SHRUNK_CURVE = 5e-2
# An orbit touches an equilibrium where its least speed is this share of its mean speed.
TOUCHING_SADDLE = 1e-7
# This share is enough once the parameter has settled.
NEAR_SADDLE = 1e-4
# It has settled when it moves this little with the period. It equals HOMOCLINIC_ERROR.
SETTLED_PARAMETER = 1e-9
# The same past an equilibrium with states at zero, where underflow ends the family sooner.
SETTLED_IN_DEPTH = 1e-6
# An orbit's size, period and parameter are still while a state vanishes. It equals LANDING.
STILL_ORBIT = 1e-6
# A homoclinic orbit's slowest point is within this share of its range from its saddle.
ORBIT_AT_SADDLE = 2e-2
# The same for a fold, whose place is known beforehand and is only confirmed.
ORBIT_AT_FOLD = 3e-3
# A state below this share of its range there is taken as zero, to guess the saddle.
ORBIT_ON_FACE = 1e-4
# A second place where the orbit is this much slower than on average is another equilibrium.
SECOND_REST = 1e-3
# In the summary's own scale: so near to a branch point, a multiplier's side of 1 is noise.
BESIDE_ORBIT_PITCHFORK = 5e-3
# A family passes through that point, or turns at it, within this. It equals SAME_ORBIT.
AT_ORBIT_PITCHFORK = 1e-3
# A turn found so roughly is a branch point if a multiplier is this near to 1.
TIP_MULTIPLIER = 1e-2
# A mesh that breaks a symmetry leaves a multiplier this far from 1: MESH to the power of 2/3.
ROUNDED_PITCHFORK = 1e-4
# A family has reached a rate of zero at this share of the rate at which it was born.
ORBIT_AT_ZERO_RATE = 1e-4

# Seasons.

# The mesh is halved until two give an R0 that agrees so well.
SEASONAL_R0 = 3e-9
# If the finest mesh leaves a larger error than this, R0 gets a warning.
SEASONAL_R0_ROUGH = 1e-7
# With a larger error than this, it is refused.
SEASONAL_R0_USELESS = 1e-3
# What is derived from a seasonal R0 is exact to this, a few times that R0's own error.
SEASONAL_NUMBER = 1e-8
# After a step this short, the secant method's next would be far below the mesh's error.
SECANT = 1e-8
# A disease-free orbit is unstable only if a multiplier's logarithm exceeds its rounding.
STABLE_SEASONS = 1e-12
# A root of what is itself computed on a mesh is sought this closely, far below the mesh's error.
SEASONAL_ROOT = 1e-12
# A mean rate is zero below this share of its terms, as the mean sums hundreds of roundings.
MEAN_RATE = 1e-13
# A forced run has returned within this, in logarithms: a hundred times SEASONAL_RUN.
RUN_RETURNED = 3e-3
# A forced orbit has a shorter period if it closes sooner within this, far above the mesh's error.
SHORTER_PERIOD = 1e-4

# Runs in time.

# The relative error of each step of a run that is reported.
TIME_COURSE = 1e-10
# The absolute error, against a state's initial size, if a finer run stalls on rounding.
TIME_COURSE_COARSE = 1e-13
# The usual absolute error, so small that infection can return from a deep trough.
TIME_COURSE_FINE = 1e-60
# The absolute error for a deeper trough still, just above underflow.
TIME_COURSE_DEEPEST = 1e-290
# A state this far below zero, as a share of its size, is not there by the run's error.
NEGATIVE_IN_A_RUN = 1e-7
# A run that only gives Newton's method a guess may be this rough.
SETTLING_RELATIVE = 1e-5
# Against a state's initial size, anything below this in such a run is taken as zero.
SETTLING_ABSOLUTE = 1e-12
# A run that looks for an orbit must show a slow spiral over thousands of steps.
RECURRENCE = 1e-8
# Such a run has settled if it moves less than this, well above its accumulated error.
RUN_AT_REST = 1e-5
# It lies on a continuum of orbits if it closes within this share of its range at once.
RUN_CLOSED = 1e-4
# A forced run only has to show what it is drawn to, and collocation does the rest.
SEASONAL_RUN = 3e-5
# A saddle's manifolds are drawn with this relative error, as they diverge from their neighbours.
SEPARATRIX = 1e-9
# Their absolute error, against the picture, lets them return from a deep trough.
SEPARATRIX_ABSOLUTE = 1e-30
# A fine run has stalled on rounding if a long stretch of steps adds only this share to its time.
STALLED_RUN = 1e-3

# Curves in a plane.

# Two curves give one point of codimension two within this, as each is singular there.
SAME_PLANE_POINT = 1e-5
# A curve that lands within this share of the axes from such a point ends at it.
LANDED_CURVE = 1e-3
# A point this far outside the frame, as a share of the axes, is on its edge to rounding.
PLANE_EDGE = 1e-12
# A change of sign is a root, and no pole, if the value falls to this share of its neighbours'.
TEST_FUNCTION_ROOT = 1e-6
# A group of zero states invades at a slice's branch point if its growth is this near to zero.
INVADING_GROWTH = 1e-7
# Two groups invade together within this, where a jump in a was found only by bisection.
TIED_GROWTH = 1e-4
# Branches cross all along a curve if Moore's slack variable stays this small on it.
UNBROKEN_CROSSING = 1e-9
# Nearer than this share of the axes to a border, a point may lie between a curve and its chord.
CHORD_ERROR = 2e-3
# A move or an area this small, as a share of the axes, is rounding.
PLANE_ROUNDING = 1e-12
# A root among slices only starts a curve, so Newton's method has nothing left to correct.
SLICE_ROOT = 1e-12
# A test function's root along a curve, in steps, is located to the rounding of the step's number.
CURVE_ROOT = 1e-13
# A curve that ends this near to another, as a share of the axes, is tied to it to close a region.
LOOSE_END = 1e-2
# A curve that stays within this share of the axes from the frame is hidden by the frame's line.
HIDDEN_BY_FRAME = 1e-3
# A start lies on a known curve of orbits within this share of a chord, which sags less.
ON_ORBIT_PATH = 0.05
# Its period must agree so well with the chord's, as two curves may overlap in the plane.
SAME_PATH_PERIOD = 0.02
