!> How the corners, edges and faces of a right-handed tetrahedron are numbered, and its regimes.
module tetrahedron_layout
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: tail, head, corner, side, way, near, far, remote, starts_at

   !> Edge e runs from corner tail(e) to corner head(e).
   integer, parameter :: tail(6) = [1, 1, 1, 2, 2, 3], head(6) = [2, 3, 4, 3, 4, 4]
   !> The corners of each face, anticlockwise from outside.
   integer, parameter :: corner(3, 4) = reshape([2, 3, 4, 1, 4, 3, 1, 2, 4, 1, 3, 2], [3, 4])
   !> The edge across the face from each of those, and whether it runs anticlockwise (1) or not.
   integer, parameter :: side(3, 4) = reshape([6, 5, 4, 6, 2, 3, 5, 3, 1, 4, 1, 2], [3, 4])
   integer, parameter :: way(3, 4) = reshape([1, -1, 1, -1, -1, 1, 1, -1, 1, -1, -1, 1], [3, 4])

   !> Regimes, by the point's squared distance from the centroid over that of the last corner.
   !> Remote points differ from far ones only in needing shorter series.
   integer, parameter :: near = 1, far = 2, remote = 3
   real(wp), parameter :: starts_at(far:remote) = [5, 100]
end module tetrahedron_layout
