!> Far from a polyhedron its faces cancel, and its field is a series of solid harmonics instead.
!>
!> With w = x + i y, R(n, m) is the coefficient of t**m in (z + (w t - conjg(w)/t)/2)**n/n!, and
!> I(n, m) = (n - m)! P(n, m) exp(i m phi)/r**(n + 1). The volume integral of 1/distance is the sum
!> of moments(m, n) I(n, m), where a moment is the integral of conjg(R(n, m)). The derivative
!> d/dz turns I(n, m) into -I(n + 1, m), and d/dx + i d/dy turns it into -I(n + 1, m + 1).
!> Lengths are in radii of the polyhedron, from its centre.
module polyhedron_series
   use kinds, only: wp
   use pairs, only: xx, yy, xy, xz, yz, xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use double_double, only: twofold, assignment(=), operator(+), operator(*)
   use polyhedron_data, only: face_data, solid_data, degree, chunk, difference, dot
   implicit none (type, external)
   private
   public :: describe_solid, sum_series, zones, zone_from

   !> From each distance on, the terms past that degree are below 1e-12 of the first.
   integer, parameter :: zones = 4
   real(wp), parameter :: zone_from(zones) = [4, 8, 32, 1024]
   integer, parameter :: zone_degree(zones) = [degree, 17, 10, 4]
   integer, parameter :: width = 8  !! faces at a time

contains

   !> All but `folded`. The polyhedron is the sum of the tetrahedra from its centre to each face.
   pure subroutine describe_solid(vertices, faces, solid)
      real(wp), intent(in) :: vertices(:, :)
      type(face_data), intent(in) :: faces(:)
      type(solid_data), intent(out) :: solid
      real(wp), allocatable :: sums(:, :, :, :)
      real(wp) :: corners(width, 3, 3), weight(width), gross, factorial
      type(twofold) :: arm(3), six_volumes, total
      integer :: f, i, j, n, m

      solid%low = minval(vertices, dim=2)
      solid%high = maxval(vertices, dim=2)
      solid%centre = (solid%low + solid%high)/2
      solid%radius = 0
      do j = 1, size(vertices, 2)
         solid%radius = max(solid%radius, norm2(vertices(:, j) - solid%centre))
      end do
      allocate (sums(width, 2, 0:degree, 0:degree), source=0.0_wp)
      total = 0
      gross = 0
      corners = 0
      weight = 0
      do f = 1, size(faces)
         i = modulo(f - 1, width) + 1
         do j = 1, 3
            corners(i, :, j) = (vertices(:, faces(f)%corner(j)) - solid%centre)/solid%radius
         end do
         arm = difference(vertices(:, faces(f)%corner(1)), solid%centre)
         six_volumes = faces(f)%double_area*dot(faces(f)%normal, arm)
         total = total + six_volumes
         gross = gross + abs(six_volumes%high)
         weight(i) = six_volumes%high/solid%radius**3
         if (i < width .and. f < size(faces)) cycle
         call add_tetrahedra(corners, weight, sums)
         weight = 0
      end do
      solid%volume = total%high/6
      ! The moments of a thin shell cancel. The volume is exact, and the others fade with distance.
      solid%series_from = max(zone_from(1), gross/total%high*sqrt(1.0e3_wp + size(faces))/3.0e4_wp)
      solid%moments = 0
      solid%moments(0, 0) = solid%volume/solid%radius**3
      factorial = 6
      do n = 1, degree
         factorial = factorial*(n + 3)
         do m = 0, n
            solid%moments(m, n) = cmplx(sum(sums(:, 1, m, n)), -sum(sums(:, 2, m, n)), wp)/factorial
            if (m > 0 .and. m <= 3) solid%moments(-m, n) = (-1)**m*conjg(solid%moments(m, n))
         end do
      end do
   end subroutine describe_solid

   !> Over a tetrahedron with a corner at the origin, the nth power of a linear function has the
   !> integral 6 V n!/(n + 3)! h(n), where h(n) sums all products of n of its values at the corners.
   pure subroutine add_tetrahedra(corners, weight, sums)
      real(wp), intent(in) :: corners(width, 3, 3), weight(width)
      real(wp), intent(inout) :: sums(width, 2, 0:degree, 0:degree)
      !> Real and imaginary parts of h for the first j corners, at the last degree and at this one.
      real(wp) :: h(width, 2, -1:degree + 1, 0:3), old(width, 2, -1:degree + 1)
      real(wp), dimension(width) :: x, y, z
      integer :: n, m, j

      h = 0
      h(:, 1, 0, 1:) = spread(weight, 2, 3)
      do n = 1, degree
         do j = 1, 3
            x = corners(:, 1, j)/2
            y = corners(:, 2, j)/2
            z = corners(:, 3, j)
            old(:, :, 0:n + 1) = h(:, :, 0:n + 1, j)
            old(:, 1, -1) = -old(:, 1, 1)
            old(:, 2, -1) = old(:, 2, 1)
            do m = 0, n
               h(:, 1, m, j) = h(:, 1, m, j - 1) + z*old(:, 1, m) &
                               + x*(old(:, 1, m - 1) - old(:, 1, m + 1)) &
                               - y*(old(:, 2, m - 1) + old(:, 2, m + 1))
               h(:, 2, m, j) = h(:, 2, m, j - 1) + z*old(:, 2, m) &
                               + x*(old(:, 2, m - 1) - old(:, 2, m + 1)) &
                               + y*(old(:, 1, m - 1) + old(:, 1, m + 1))
            end do
         end do
         sums(:, :, 0:n, n) = sums(:, :, 0:n, n) + h(:, :, 0:n, 3)
      end do
   end subroutine add_tetrahedra

   !> 4 pi times the first five columns of K, or its gradient.
   pure subroutine sum_series(n, solid, zone, gradient, point, k)
      integer, intent(in) :: n, zone
      type(solid_data), intent(in) :: solid
      logical, intent(in) :: gradient
      real(wp), intent(in) :: point(chunk, 3)
      real(wp), intent(out) :: k(chunk, 7)
      real(wp), dimension(chunk) :: x, y, z, by_r2, re, im, next
      !> Column j is the derivative (d/dx + i d/dy)**j (d/dz)**(order - j), up to its sign.
      real(wp) :: a_re(chunk, 0:3), a_im(chunk, 0:3), w(chunk, 2, -3:3), both
      integer :: order, m, j

      order = merge(3, 2, gradient)
      x(:n) = (point(:n, 1) - solid%centre(1))/solid%radius
      y(:n) = (point(:n, 2) - solid%centre(2))/solid%radius
      z(:n) = (point(:n, 3) - solid%centre(3))/solid%radius
      by_r2(:n) = 1/(x(:n)**2 + y(:n)**2 + z(:n)**2)
      x(:n) = x(:n)*by_r2(:n)
      y(:n) = y(:n)*by_r2(:n)
      z(:n) = z(:n)*by_r2(:n)
      re(:n) = sqrt(by_r2(:n))
      im(:n) = 0
      a_re(:n, :) = 0
      a_im(:n, :) = 0
      do m = 0, zone_degree(zone) + order
         ! re + i im is I(m, m). The harmonics of order -m are conjugates of those of order m.
         call sum_order(n, solid, m, order, zone_degree(zone), z, by_r2, w)
         do j = 0, order
            both = merge(0, (-1)**j, m == 0)
            a_re(:n, j) = a_re(:n, j) + re(:n)*(w(:n, 1, -j) + both*w(:n, 1, j)) &
                          - im(:n)*(w(:n, 2, -j) + both*w(:n, 2, j))
            a_im(:n, j) = a_im(:n, j) + im(:n)*(w(:n, 1, -j) - both*w(:n, 1, j)) &
                          + re(:n)*(w(:n, 2, -j) - both*w(:n, 2, j))
         end do
         next(:n) = (2*m + 1)*(re(:n)*x(:n) - im(:n)*y(:n))
         im(:n) = (2*m + 1)*(re(:n)*y(:n) + im(:n)*x(:n))
         re(:n) = next(:n)
      end do
      if (gradient) then
         k(:n, xyy) = (a_re(:n, 1) + a_re(:n, 3))/4
         k(:n, xxx) = a_re(:n, 1) - k(:n, xyy)
         k(:n, xxy) = (a_im(:n, 1) - a_im(:n, 3))/4
         k(:n, yyy) = a_im(:n, 1) - k(:n, xxy)
         k(:n, xxz) = (a_re(:n, 0) - a_re(:n, 2))/2
         k(:n, yyz) = (a_re(:n, 0) + a_re(:n, 2))/2
         k(:n, xyz) = -a_im(:n, 2)/2
         k(:n, :) = k(:n, :)*(1/solid%radius)
      else
         k(:n, xx) = (a_re(:n, 2) - a_re(:n, 0))/2
         k(:n, yy) = -(a_re(:n, 2) + a_re(:n, 0))/2
         k(:n, xy) = a_im(:n, 2)/2
         k(:n, xz) = a_re(:n, 1)
         k(:n, yz) = a_im(:n, 1)
         k(:n, 6:) = 0
      end if
   end subroutine sum_series

   !> w(:, :, j) is the sum over l of moments(m + j, l - order) I(l, m)/I(m, m).
   pure subroutine sum_order(n, solid, m, order, last, z, by_r2, w)
      integer, intent(in) :: n, m, order, last
      type(solid_data), intent(in) :: solid
      real(wp), intent(in) :: z(chunk), by_r2(chunk)  !! z/r**2 and 1/r**2
      real(wp), intent(out) :: w(chunk, 2, -3:3)
      real(wp) :: t(chunk, -1:degree + 6), c(2, 0:3)
      integer :: l, j, i, q

      t(:n, m - 1) = 0
      t(:n, m) = 1
      do l = m + 1, last + order
         t(:n, l) = (2*l - 1)*z(:n)*t(:n, l - 1) - ((l - 1)**2 - m**2)*by_r2(:n)*t(:n, l - 2)
      end do
      t(:n, last + order + 1:last + order + 3) = 0
      do j = -order, order
         w(:n, :, j) = 0
         do l = max(m, order + abs(m + j)), last + order, 4
            do q = 0, 3
               c(1, q) = solid%moments(m + j, min(l + q - order, degree))%re
               c(2, q) = solid%moments(m + j, min(l + q - order, degree))%im
            end do
            do i = 1, n
               w(i, :, j) = w(i, :, j) + c(:, 0)*t(i, l) + c(:, 1)*t(i, l + 1) &
                            + c(:, 2)*t(i, l + 2) + c(:, 3)*t(i, l + 3)
            end do
         end do
      end do
   end subroutine sum_order
end module polyhedron_series
