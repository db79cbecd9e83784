!> The potential and the field of a band of unit charge, as a sum of circles.
!>
!> A circle's potential is 1/(4 pi M), where M is the arithmetic-geometric mean of the longest and
!> the shortest distance to it.
module band
   use kinds, only: wp, pi
   use pairs, only: lanes, padded
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: arctan2
   use face_table, only: face, chunk
   use outer_rule, only: precision, plain_nodes
   implicit none (type, external)
   private
   public :: band_field, band_winding

   integer, parameter :: room = 2*chunk  !! a multiple of `lanes`

   !> Circles that wait for their turn in the vector loop, and what that makes of them.
   type :: circles
      real(wp), dimension(room) :: dr, dz, sum_r, weight, phi, hr, hz
      integer :: point(room)
      integer :: n
   end type circles

contains

   include "quick_root.inc"

   !> The points have y = 0 and x >= 0.
   pure subroutine band_field(f, aim, n, points, res)
      type(face), intent(in) :: f
      type(precision), intent(in) :: aim
      integer, intent(in) :: n  !! at most `chunk`
      real(wp), intent(in) :: points(chunk, 3)
      real(wp), intent(out) :: res(chunk, 5)  !! the potential and H
      real(wp), parameter :: longest_panel = 3  !! in the logarithm of the distance
      type(circles) :: queue
      real(wp), dimension(chunk) :: foot, arm_r, arm_z, gap2
      real(wp) :: e(2), half, gap, width, reach, grown, growth, shrunk, s, weight, clear
      integer :: i, nodes, j, side, panels, k

      e = f%axes([1, 3], 1)
      half = f%diameter/2
      do i = 1, n
         arm_r(i) = points(i, 1) - f%centre(1)
         arm_z(i) = points(i, 3) - f%centre(3)
         foot(i) = min(max(arm_r(i)*e(1) + arm_z(i)*e(2), -half), half)
         arm_r(i) = arm_r(i) - foot(i)*e(1)
         arm_z(i) = arm_z(i) - foot(i)*e(2)
         gap2(i) = arm_r(i)**2 + arm_z(i)**2
         res(i, :) = 0
      end do
      clear = (aim%clearance(2)*f%diameter)**2
      if (2*count(gap2(:n) >= clear) > n) then
         call add_two_circles(f, aim%fields, n, points, gap2, clear, queue, res)
      else
         clear = huge(clear)
      end if

      queue%n = 0
      do i = 1, n
         if (gap2(i) >= clear) cycle
         gap = sqrt(gap2(i))
         nodes = plain_nodes(aim, f%diameter, gap)
         if (nodes > 0) then
            nodes = max(nodes, 2)  ! the density has the factor r
            if (queue%n + nodes > room) call flush_circles(aim%fields, queue, res)
            do j = 1, nodes
               call add(half*gauss_node(j, nodes) - foot(i), half*gauss_weight(j, nodes), queue)
            end do
            cycle
         end if
         ! s = width sinh(t) moves the singularity to t = i pi/2.
         width = max(gap, merge(1.0e-10_wp, 1.0e-3_wp, aim%fields)*half)
         nodes = aim%graded
         do side = -1, 1, 2
            reach = (half - side*foot(i))/width
            if (reach <= 0) cycle
            reach = log(reach + sqrt(reach**2 + 1))
            panels = max(ceiling(reach/longest_panel), 1)
            reach = reach/panels
            growth = exp(reach)
            if (queue%n + nodes*panels > room) call flush_circles(aim%fields, queue, res)
            do j = 1, nodes
               grown = exp(reach*(1 + gauss_node(j, nodes))/2)
               do k = 1, panels
                  shrunk = 1/grown
                  s = side*width*(grown - shrunk)/2
                  weight = width*(grown + shrunk)*reach*gauss_weight(j, nodes)/4
                  call add(s, weight, queue)
                  grown = grown*growth
               end do
            end do
         end do
      end do
      if (queue%n > 0) call flush_circles(aim%fields, queue, res)

   contains

      !> The circle at the distance s along the band from the point's foot.
      pure subroutine add(s, length, queue)
         real(wp), intent(in) :: s, length
         type(circles), intent(inout) :: queue
         real(wp) :: radius

         queue%n = queue%n + 1
         radius = f%centre(1) + (foot(i) + s)*e(1)
         queue%dr(queue%n) = arm_r(i) - s*e(1)
         queue%dz(queue%n) = arm_z(i) - s*e(2)
         queue%sum_r(queue%n) = points(i, 1) + radius
         queue%weight(queue%n) = length*radius*(0.5_wp/f%area)
         queue%point(queue%n) = i
      end subroutine add
   end subroutine band_field

   !> The band's own short rule, for the points that are `clear` of it.
   pure subroutine add_two_circles(f, fields, n, points, gap2, clear, c, res)
      type(face), intent(in) :: f
      logical, intent(in) :: fields
      integer, intent(in) :: n
      real(wp), intent(in) :: points(chunk, 3), gap2(chunk), clear
      type(circles), intent(out) :: c
      real(wp), intent(inout) :: res(chunk, 5)
      integer :: i, j, at

      do j = 1, 2
         do i = 1, n
            at = (j - 1)*n + i
            c%dr(at) = points(i, 1) - f%nodes(1, j)
            c%sum_r(at) = points(i, 1) + f%nodes(1, j)
            ! The others get no weight, and a distance that takes few steps.
            c%dz(at) = points(i, 3) - f%nodes(3, j) + merge(0.0_wp, 9*c%sum_r(at), gap2(i) >= clear)
            c%weight(at) = merge(f%weights(j)/(4*pi), 0.0_wp, gap2(i) >= clear)
         end do
      end do
      c%n = 2*n
      call sum_circles(fields, c)
      res(:n, 1) = c%phi(:n) + c%phi(n + 1:2*n)
      if (.not. fields) return
      res(:n, 2) = c%hr(:n) + c%hr(n + 1:2*n)
      res(:n, 4) = c%hz(:n) + c%hz(n + 1:2*n)
   end subroutine add_two_circles

   pure subroutine flush_circles(fields, c, res)
      logical, intent(in) :: fields
      type(circles), intent(inout) :: c
      real(wp), intent(inout) :: res(chunk, 5)
      integer :: i

      call sum_circles(fields, c)
      do i = 1, c%n
         res(c%point(i), 1) = res(c%point(i), 1) + c%phi(i)
         if (.not. fields) cycle
         res(c%point(i), 2) = res(c%point(i), 2) + c%hr(i)
         res(c%point(i), 4) = res(c%point(i), 4) + c%hz(i)
      end do
      c%n = 0
   end subroutine flush_circles

   !> The potential of each circle, and its H if `fields` is set.
   pure subroutine sum_circles(fields, c)
      logical, intent(in) :: fields
      type(circles), intent(inout) :: c
      real(wp), dimension(room) :: far2, near2, a, b, squares
      real(wp) :: mean, power, apart, inverse, slope, by_near, by_far
      integer :: i, step, n

      n = padded(c%n)
      do i = c%n + 1, n
         c%dr(i) = c%dr(1)
         c%dz(i) = c%dz(1)
         c%sum_r(i) = c%sum_r(1)
         c%weight(i) = 0
      end do
      do i = 1, n
         far2(i) = c%sum_r(i)**2 + c%dz(i)**2
         near2(i) = c%dr(i)**2 + c%dz(i)**2 + 1.0e-34_wp*far2(i)
         a(i) = sqrt(far2(i))
         b(i) = quick_root(near2(i))
         squares(i) = 0
      end do
      power = 0.25_wp
      do step = 1, 12
         if (step > 2) then
            if (count(a(:n) - b(:n) > merge(1.0e-6_wp, 5.0e-4_wp, fields)*a(:n)) == 0) exit
         end if
         do i = 1, n
            squares(i) = squares(i) + power*(a(i) - b(i))**2
            mean = (a(i) + b(i))/2
            b(i) = quick_root(a(i)*b(i))
            a(i) = mean
         end do
         power = 2*power
      end do
      c%phi(:n) = 2*c%weight(:n)/(a(:n) + b(:n))
      if (.not. fields) return
      do i = 1, n
         apart = far2(i) - near2(i) + 1.0e-15_wp*far2(i)
         inverse = c%phi(i)/(near2(i)*far2(i)*apart)
         ! The mean's logarithmic derivative by the shortest distance, times `apart`.
         slope = apart/2 - (squares(i) + power*(a(i) - b(i))**2)
         by_near = inverse*far2(i)*slope
         by_far = inverse*near2(i)*(apart - slope)
         c%hr(i) = by_near*c%dr(i) + by_far*c%sum_r(i)
         c%hz(i) = (by_near + by_far)*c%dz(i)
      end do
   end subroutine sum_circles

   !> The share of all directions in the plane y = 0 that both sections of a band hide from behind.
   pure subroutine band_winding(f, n, points, share)
      type(face), intent(in) :: f
      integer, intent(in) :: n
      real(wp), intent(in) :: points(chunk, 3)
      real(wp), intent(out) :: share(chunk)
      real(wp), dimension(chunk) :: sine, cosine, angle
      real(wp) :: a(2), b(2)
      integer :: i, side

      share(:n) = 0
      do side = -1, 1, 2
         do i = 1, n
            a = [f%corner(1, 1) - side*points(i, 1), f%corner(3, 1) - points(i, 3)]
            b = [f%corner(1, 2) - side*points(i, 1), f%corner(3, 2) - points(i, 3)]
            sine(i) = a(1)*b(2) - a(2)*b(1)
            cosine(i) = a(1)*b(1) + a(2)*b(2)
         end do
         call arctan2(n, sine, cosine, angle)
         share(:n) = share(:n) + angle(:n)/(2*pi)
      end do
   end subroutine band_winding
end module band
