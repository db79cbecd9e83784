!> The faces of the iron solver's cells, each of which carries a uniform density of charge.
!>
!> A face is a panel or a band. A panel is a flat convex quadrilateral, which may repeat a corner.
!> A band is the line from corner 1 to corner 2 in the plane y = 0, turned about the z axis.
module face_table
   use kinds, only: wp, two_pi
   implicit none (type, external)
   private
   public :: face, describe_face, cross, chunk

   integer, parameter :: chunk = 120  !! points or nodes in one vector loop

   type :: face
      real(wp) :: corner(3, 4)  !! a panel's run anticlockwise about the normal
      real(wp) :: centre(3)  !! of the charge; for a band, the middle of its line
      real(wp) :: axes(3, 3)  !! along the longest side, across it, and the normal
      real(wp) :: low(3), high(3)  !! the face's extent on those axes, from the centre
      real(wp) :: moments(6)  !! second ones of a unit charge: xx, yy, zz, xy, xz, yz
      real(wp) :: area, diameter
      logical :: ring
   end type face

contains

   pure function cross(a, b)
      real(wp), intent(in) :: a(3), b(3)
      real(wp) :: cross(3)

      cross = [a(2)*b(3) - a(3)*b(2), a(3)*b(1) - a(1)*b(3), a(1)*b(2) - a(2)*b(1)]
   end function cross

   pure subroutine describe_face(corner, ring, f)
      real(wp), intent(in) :: corner(3, 4)
      logical, intent(in) :: ring
      type(face), intent(out) :: f
      real(wp) :: side(3, 4), normal(3), arm(3, 4), local(3), share(2)
      integer :: k

      f%corner = corner
      f%ring = ring
      side = corner(:, [2, 3, 4, 1]) - corner
      k = maxloc(sum(side**2, 1), 1)
      f%axes(:, 1) = side(:, k)/norm2(side(:, k))
      f%moments = 0
      if (ring) then
         normal = cross([0.0_wp, 1.0_wp, 0.0_wp], side(:, 1))
         f%centre = (corner(:, 1) + corner(:, 2))/2
         f%area = two_pi*f%centre(1)*norm2(normal)
      else
         normal = cross(corner(:, 3) - corner(:, 1), corner(:, 4) - corner(:, 2))
         f%area = norm2(normal)/2
         share(1) = norm2(cross(side(:, 1), side(:, 2)))/(2*f%area)
         share(2) = 1 - share(1)
         f%centre = (corner(:, 1) + corner(:, 3) + share(1)*corner(:, 2) + share(2)*corner(:, 4))/3
      end if
      f%axes(:, 3) = normal/norm2(normal)
      f%axes(:, 2) = cross(f%axes(:, 3), f%axes(:, 1))
      f%low = 0
      f%high = 0
      do k = 1, 4
         arm(:, k) = corner(:, k) - f%centre
         local = matmul(arm(:, k), f%axes)
         f%low = min(f%low, local)
         f%high = max(f%high, local)
      end do
      f%diameter = norm2(f%high - f%low)
      if (.not. ring) f%moments = share(1)*triangle(arm(:, 1), arm(:, 2), arm(:, 3)) &
                                  + share(2)*triangle(arm(:, 1), arm(:, 3), arm(:, 4))
   end subroutine describe_face

   !> The second moments of a triangle of unit charge about the origin.
   pure function triangle(a, b, c)
      real(wp), intent(in) :: a(3), b(3), c(3)
      real(wp) :: triangle(6)

      triangle = (squares(a) + squares(b) + squares(c) + squares(a + b + c))/12
   end function triangle

   pure function squares(v)
      real(wp), intent(in) :: v(3)
      real(wp) :: squares(6)

      squares = [v(1)*v(1), v(2)*v(2), v(3)*v(3), v(1)*v(2), v(1)*v(3), v(2)*v(3)]
   end function squares
end module face_table
