!> One source for the tetrahedron's sums, compiled for four types of number, each called NUMBER.
!> Only the first runs in vector lanes. CHUNK lanes are done at a time, which bounds the stack.
!> The included files hold `implicit none` and `private`. Meson sees only the last module here,
!> so whoever uses the others must use that one too.

#define NUMBER real(rp)
#define NARROW(x) real(x, wp)
#define STEP epsilon(1.0_rp)

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_double
   use kinds, only: rp => wp
   use vector_math, only: log_ratio, arctan2
   ! The included files use these two. Meson orders the build by what it can see here.
   use pairs, only: batch
   use tetrahedron_layout, only: near
#define CHUNK 32
#include "tetrahedron_faces.inc"
#include "tetrahedron_near.inc"
#include "tetrahedron_far.inc"
#include "real_series.inc"
end module tetrahedron_double

#undef CHUNK
#define CHUNK 4

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_extended
   use wide_kinds, only: rp => extended
#include "tetrahedron_faces.inc"
#include "tetrahedron_near.inc"
#include "tetrahedron_far.inc"
#include "real_series.inc"
#include "wide_math.inc"
end module tetrahedron_extended

#undef CHUNK
#define CHUNK 1

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_quad
   use wide_kinds, only: rp => quadruple
#include "tetrahedron_faces.inc"
#include "tetrahedron_near.inc"
#include "tetrahedron_far.inc"
#include "real_series.inc"
#include "wide_math.inc"
end module tetrahedron_quad

#undef NUMBER
#undef NARROW
#undef STEP
#define NUMBER type(twofold)
#define NARROW(x) narrow(x)
#define STEP (2.0_wp**(-104))

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_twofold
   use double_double, only: twofold, assignment(=), operator(+), operator(-), operator(*), &
                            operator(/), operator(**), operator(<), operator(<=), operator(>), &
                            operator(>=), narrow, abs, min, max, sum, sqrt
   use double_double_math, only: atanh_excess, log_ratio, arctan2
#include "tetrahedron_faces.inc"
#include "tetrahedron_near.inc"
#include "tetrahedron_far.inc"
end module tetrahedron_twofold
