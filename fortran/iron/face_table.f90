!> The faces of the iron solver's cells, each of which carries a uniform density of charge.
!>
!> A face is a panel or a band. A panel is a flat convex quadrilateral, which may repeat a corner.
!> A band is the line from corner 1 to corner 2 in the plane y = 0, turned about the z axis.
module face_table
   use kinds, only: wp, two_pi
   implicit none (type, external)
   private
   public :: face, describe_face, place_node, cross, chunk

   integer, parameter :: chunk = 120  !! points or nodes in one vector loop

   type :: face
      real(wp) :: corner(3, 4)  !! a panel's run anticlockwise about the normal
      real(wp) :: centre(3)  !! of the charge; for a band, the middle of its line
      real(wp) :: axes(3, 3)  !! along the longest side, across it, and the normal
      real(wp) :: low(3), high(3)  !! the face's extent on those axes, from the centre
      real(wp) :: moments(6)  !! second ones of a unit charge: xx, yy, zz, xy, xz, yz
      real(wp) :: area, diameter
      real(wp) :: radius, longest  !! from the centre to the farthest corner; of the sides
      real(wp) :: nodes(3, 4), weights(4)  !! its short rule: two Gauss nodes each way
      logical :: ring
   end type face

contains

   pure function cross(a, b)
      real(wp), intent(in) :: a(3), b(3)
      real(wp) :: cross(3)

      cross = [a(2)*b(3) - a(3)*b(2), a(3)*b(1) - a(1)*b(3), a(1)*b(2) - a(2)*b(1)]
   end function cross

   pure real(wp) function length(a)
      real(wp), intent(in) :: a(3)

      length = sqrt(a(1)**2 + a(2)**2 + a(3)**2)
   end function length

   pure subroutine describe_face(corner, ring, f)
      real(wp), intent(in) :: corner(3, 4)
      logical, intent(in) :: ring
      type(face), intent(out) :: f
      real(wp), parameter :: gauss(2) = 0.5_wp + [0.5_wp, -0.5_wp]/sqrt(3.0_wp)
      real(wp) :: side(3, 4), normal(3), arm(3, 4), local(3), share(2)
      integer :: k

      f%corner = corner
      f%ring = ring
      side = corner(:, [2, 3, 4, 1]) - corner
      k = maxloc(sum(side**2, 1), 1)
      f%longest = length(side(:, k))
      f%axes(:, 1) = side(:, k)/f%longest
      f%moments = 0
      if (ring) then
         normal = cross([0.0_wp, 1.0_wp, 0.0_wp], side(:, 1))
         f%centre = (corner(:, 1) + corner(:, 2))/2
         f%area = two_pi*f%centre(1)*length(normal)
      else
         normal = cross(corner(:, 3) - corner(:, 1), corner(:, 4) - corner(:, 2))
         f%area = length(normal)/2
         share(1) = length(cross(side(:, 1), side(:, 2)))/(2*f%area)
         share(2) = 1 - share(1)
         f%centre = (corner(:, 1) + corner(:, 3) + share(1)*corner(:, 2) + share(2)*corner(:, 4))/3
      end if
      f%axes(:, 3) = normal/length(normal)
      f%axes(:, 2) = cross(f%axes(:, 3), f%axes(:, 1))
      f%low = 0
      f%high = 0
      do k = 1, 4
         arm(:, k) = corner(:, k) - f%centre
         local = matmul(arm(:, k), f%axes)
         f%low = min(f%low, local)
         f%high = max(f%high, local)
      end do
      f%diameter = length(f%high - f%low)
      f%radius = sqrt(maxval(sum(arm**2, 1)))
      do k = 1, 4
         call place_node(f, gauss(2 - mod(k, 2)), gauss(1 + shiftr(k - 1, 1)), f%nodes(:, k), &
                         f%weights(k))
      end do
      f%weights = f%weights/merge(2, 4, ring)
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

   !> The point at (u, v) on a face, and the element of area there relative to its mean.
   pure subroutine place_node(f, u, v, point, density)
      type(face), intent(in) :: f
      real(wp), intent(in) :: u, v
      real(wp), intent(out) :: point(3), density
      real(wp) :: twist(3), along_u(3), along_v(3)

      twist = f%corner(:, 3) - f%corner(:, 4) - (f%corner(:, 2) - f%corner(:, 1))
      along_u = f%corner(:, 2) - f%corner(:, 1) + v*twist
      along_v = f%corner(:, 4) - f%corner(:, 1)
      point = f%corner(:, 1) + u*along_u + v*along_v
      if (f%ring) then
         density = two_pi*point(1)*f%diameter/f%area
      else
         density = dot_product(cross(along_u, along_v + u*twist), f%axes(:, 3))/f%area
      end if
   end subroutine place_node
end module face_table
