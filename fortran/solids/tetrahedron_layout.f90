!> How the corners, edges and faces of a right-handed tetrahedron are numbered.
module tetrahedron_layout
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: tail, head, corner, side, way, far_ratio2

   !> Edge e runs from corner tail(e) to corner head(e).
   integer, parameter :: tail(6) = [1, 1, 1, 2, 2, 3], head(6) = [2, 3, 4, 3, 4, 4]
   !> The corners of each face, anticlockwise from outside.
   integer, parameter :: corner(3, 4) = reshape([2, 3, 4, 1, 4, 3, 1, 2, 4, 1, 3, 2], [3, 4])
   !> The edge across the face from each of those, and whether it runs anticlockwise (1) or not.
   integer, parameter :: side(3, 4) = reshape([6, 5, 4, 6, 2, 3, 5, 3, 1, 4, 1, 2], [3, 4])
   integer, parameter :: way(3, 4) = reshape([1, -1, 1, -1, -1, 1, 1, -1, 1, -1, -1, 1], [3, 4])

   !> A point is far if its squared distance from the centroid is this many times any corner's.
   real(wp), parameter :: far_ratio2 = 5
end module tetrahedron_layout
