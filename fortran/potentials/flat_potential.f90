!> The integral of 1/R over a triangle or a parallelogram.
module flat_potential
   use kinds, only: wp
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: arctan2
   use line_means, only: lines, mean_over_lines, less_monopole
   implicit none (type, external)
   private
   public :: flat_length, flat_integral

   !> A face's record, as engine/sheets.py makes it. Its corners run anticlockwise
   !> about the normal. The first side is the shortest, and a triangle's last corner comes twice.
   integer, parameter :: flat_length = 33
   integer, parameter :: at_corners = 1, at_tangents = 13, at_sides = 25, at_normal = 29
   integer, parameter :: at_area = 32, at_taper = 33  !! the taper is 1 for a triangle, or else 0

contains

   !> If `distance`, that of the point from the origin, is not 0, then of 1/R - 1/distance.
   pure real(wp) function flat_integral(face, point, distance) result(integral)
      real(wp), intent(in) :: face(flat_length), point(3), distance

      integral = choose(face(at_corners), face(at_tangents), face(at_sides), face(at_normal))
   contains
      pure real(wp) function choose(corners, tangents, sides, normal)
         real(wp), intent(in) :: corners(4, 3), tangents(4, 3), sides(4), normal(3)
         real(wp) :: q(3), along(3), gap2

         ! The distance to the line through the middle of the first side and of the third.
         q = point - (corners(1, :) + corners(2, :))/2
         along = (corners(3, :) + corners(4, :) - corners(1, :) - corners(2, :))/2
         gap2 = sum((q - along*min(max(sum(q*along)/sum(along**2), 0.0_wp), 1.0_wp))**2)
         if (gap2 > (30*sides(1))**2) then
            choose = face(at_area)*by_lines(4, corners, face(at_taper), point, distance)
         else if (gap2 > (5*sides(1))**2 .or. distance > 0) then
            choose = face(at_area)*by_lines(8, corners, face(at_taper), point, distance)
         else
            choose = by_sides(corners, tangents, sides, normal, point)
         end if
      end function choose
   end function flat_integral

   !> The closed form. Its terms cancel where the face is narrow for its distance.
   pure real(wp) function by_sides(corners, tangents, sides, normal, point)
      real(wp), intent(in) :: corners(4, 3), tangents(4, 3), sides(4), normal(3), point(3)
      type(lines) :: l
      real(wp), dimension(4) :: x, y, z, inward, x0, x1, y0, y1, angle
      real(wp) :: height

      x = corners(:, 1) - point(1)
      y = corners(:, 2) - point(2)
      z = corners(:, 3) - point(3)
      height = abs(x(1)*normal(1) + y(1)*normal(2) + z(1)*normal(3))
      inward = normal(1)*(y*tangents(:, 3) - z*tangents(:, 2)) &
               + normal(2)*(z*tangents(:, 1) - x*tangents(:, 3)) &
               + normal(3)*(x*tangents(:, 2) - y*tangents(:, 1))
      l%start(:4) = x*tangents(:, 1) + y*tangents(:, 2) + z*tangents(:, 3)
      l%length(:4) = sides
      l%across2(:4) = inward**2 + height**2
      call mean_over_lines(4, l)
      x0 = l%across2(:4) + height*l%r0(:4)
      x1 = l%across2(:4) + height*l%r1(:4)
      y0 = inward*l%start(:4)
      y1 = inward*(l%start(:4) + sides)
      x = x0*x1 + y0*y1
      y = y1*x0 - y0*x1
      call arctan2(4, y, x, angle)
      by_sides = sum(inward*sides*l%mean(:4) - height*angle)
   end function by_sides

   !> The mean, by a Gauss rule along the first side over exact lines that start on it.
   pure real(wp) function by_lines(n, corners, taper, point, distance)
      integer, intent(in) :: n
      real(wp), intent(in) :: corners(4, 3), taper, point(3), distance
      type(lines) :: l
      real(wp) :: first(8, 3), last(8, 3), q(8, 3), step(8, 3), u(8), nearer0(8), nearer1(8)
      integer :: i, k

      u(:n) = (1 + gauss_node(:n, n))/2
      do k = 1, 3
         first(:n, k) = corners(1, k) + u(:n)*(corners(2, k) - corners(1, k))
         last(:n, k) = corners(4, k) + u(:n)*(corners(3, k) - corners(4, k))
         q(:n, k) = first(:n, k) - point(k)
         step(:n, k) = last(:n, k) - first(:n, k)
      end do
      do i = 1, n
         l%length(i) = sqrt(step(i, 1)**2 + step(i, 2)**2 + step(i, 3)**2)
         u(i) = 1/l%length(i)
         l%start(i) = (q(i, 1)*step(i, 1) + q(i, 2)*step(i, 2) + q(i, 3)*step(i, 3))*u(i)
         l%across2(i) = ((q(i, 2)*step(i, 3) - q(i, 3)*step(i, 2))**2 &
                         + (q(i, 3)*step(i, 1) - q(i, 1)*step(i, 3))**2 &
                         + (q(i, 1)*step(i, 2) - q(i, 2)*step(i, 1))**2)*u(i)**2
      end do
      call mean_over_lines(n, l)
      if (distance > 0) then
         nearer0(:n) = 0
         nearer1(:n) = 0
         do k = 1, 3
            nearer0(:n) = nearer0(:n) + first(:n, k)*(2*point(k) - first(:n, k))
            nearer1(:n) = nearer1(:n) + last(:n, k)*(2*point(k) - last(:n, k))
         end do
         call less_monopole(n, distance, nearer0, nearer1, l)
      end if
      by_lines = sum(gauss_weight(:n, n)*(l%mean(:n)/2 - taper*l%moment(:n)))
   end function by_lines
end module flat_potential
