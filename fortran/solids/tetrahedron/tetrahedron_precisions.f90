!> One source for the tetrahedron's sums, compiled for three kinds of real, each called rp.
!> Only the first runs in vector lanes. The included files hold `implicit none` and `private`.

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_double
   use kinds, only: rp => wp
   use vector_math, only: log_ratio, arctan2
   ! The included files use these two. Meson orders the build by what it can see here.
   use pairs, only: batch
   use tetrahedron_layout, only: near
   include "tetrahedron_faces.inc"
   include "tetrahedron_near.inc"
   include "tetrahedron_far.inc"
end module tetrahedron_double

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_extended
   use wide_kinds, only: rp => extended
   include "tetrahedron_faces.inc"
   include "tetrahedron_near.inc"
   include "tetrahedron_far.inc"
   include "wide_math.inc"
end module tetrahedron_extended

! allow(implicit-typing, missing-accessibility-statement)
module tetrahedron_quadruple
   use wide_kinds, only: rp => quadruple
   include "tetrahedron_faces.inc"
   include "tetrahedron_near.inc"
   include "tetrahedron_far.inc"
   include "wide_math.inc"
end module tetrahedron_quadruple
