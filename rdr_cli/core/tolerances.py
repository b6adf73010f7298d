"""Every tolerance of the solvers. All are relative to the size of the data."""

# A vector counts as null, and a margin as a tie, below this. Exact ties come out near 1e-14;
# a continuous ensemble lands this close to one about once in 1e8 solves.
TIE = 1e-9

# What rounding can contribute to an inner product; a certificate must clear it. A null vector of a
# matrix that has not been whitened must be this exact, since bad conditioning makes many vectors look null.
ROUNDING = 1e-13

# The error of a computed sum, as a share of the sum of its terms' sizes: a few roundings.
ROUND_OFF = 1e-15

# Gap allowed between the upper and lower bounds that certify a value.
ACTIVE_SET_GAP = 1e-9
INTERIOR_POINT_GAP = 1e-6  # Clarabel stops short of the face
SAMPLED_GAP = 1e-4  # of a projection that is averaged; Clarabel's own limit where it stalls

# Constraint violation at which DAQP, HiGHS and Clarabel stop. Their defaults (1e-6 to 1e-8)
# are too loose to tell a tie.
FEASIBILITY = 1e-10

# DAQP solves a linear program by proximal steps, and stops at one this short. Its default can miss the gap.
FIXED_POINT = 1e-12

# A QR pivot of unit columns below this may be a rounded zero, so the SVD decides.
SUSPECT_PIVOT = 1e-3

# Unit columns with no singular value below this are independent; its square clears a Gram matrix's rounding.
WELL_POSED = 1e-5

# A certificate's margin must be this many times its error in the equations that it should meet exactly.
CLEARANCE = 1e3

# A vector with a relative image below this is worth the cost of projecting it on the null space.
NEARLY_NULL = 1e-7

# Singular values below this share of the largest are dropped from a row space.
RANK = 1e-12

# Added to a Gram matrix that is meant to be singular; just above its rounding error.
RIDGE = 1e-13

# The quick ℓ1 program draws its bounds in by SHRINK, so that ties are plainly infeasible, and gains
# a slack variable of weight SLACK, so that it always has a solution. SLACK² must be far below SHRINK
# and above DAQP's singularity threshold, 3.7e-11. Margins under SHRINK go to the next method.
SHRINK = 1e-4
SLACK = 2e-4

# A plug-in's point is on a kink if it is within ROUNDING of it. Between that and this, nobody can tell.
DOUBTFUL = 1e-11

# Dual entries this close to their bound mark the columns that an optimal fit may use.
ACTIVE = 1e-6

# An interior-point method finds a degenerate solution only to about the square root of its gap. So a length
# or a sine that comes from one is taken for 0 below DEGENERATE, and for positive above DISTINCT.
DEGENERATE = 1e-3
DISTINCT = 1e-2
