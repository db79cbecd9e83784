!> The potential and the field of a band of unit charge, as a sum of circles.
!>
!> A circle's potential is 1/(4 pi M), where M is the arithmetic-geometric mean of the longest and
!> the shortest distance to it.
module band
   use kinds, only: wp, pi
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: arctan2
   use face_table, only: face, chunk
   use outer_rule, only: precision, plain_nodes
   implicit none (type, external)
   private
   public :: band_field, band_winding

   !> Circles that wait for their turn in the vector loop.
   type :: circles
      real(wp), dimension(chunk) :: dr, dz, sum_r, weight
      integer :: point(chunk)
      integer :: n = 0
   end type circles

contains

   !> The points have y = 0 and x >= 0.
   pure subroutine band_field(f, aim, n, points, res)
      type(face), intent(in) :: f
      type(precision), intent(in) :: aim
      integer, intent(in) :: n  !! at most `chunk`
      real(wp), intent(in) :: points(chunk, 3)
      real(wp), intent(out) :: res(chunk, 5)  !! the potential and H
      real(wp), parameter :: longest_panel = 3  !! in the logarithm of the distance
      type(circles) :: queue
      real(wp) :: e(2), arm(2), half, foot, gap, width, reach, grown, s, weight
      integer :: i, nodes, j, side, panels, k

      res(:n, :) = 0
      e = f%axes([1, 3], 1)
      half = f%diameter/2
      do i = 1, n
         arm = [points(i, 1) - f%centre(1), points(i, 3) - f%centre(3)]
         foot = min(max(dot_product(arm, e), -half), half)
         arm = arm - foot*e
         gap = sqrt(arm(1)**2 + arm(2)**2)
         nodes = plain_nodes(aim, f%diameter, gap)
         if (nodes > 0) then
            nodes = max(nodes, 2)  ! the density has the factor r
            do j = 1, nodes
               call add(half*gauss_node(j, nodes) - foot, half*gauss_weight(j, nodes), queue, res)
            end do
            cycle
         end if
         ! s = width sinh(t) moves the singularity to t = i pi/2.
         width = max(gap, merge(1.0e-10_wp, 1.0e-3_wp, aim%fields)*half)
         nodes = aim%graded
         do side = -1, 1, 2
            if (half - side*foot <= 0) cycle
            reach = asinh((half - side*foot)/width)
            panels = ceiling(reach/longest_panel)
            reach = reach/panels
            do j = 1, nodes
               grown = exp(reach*(1 + gauss_node(j, nodes))/2)
               do k = 1, panels
                  s = side*width*(grown - 1/grown)/2
                  weight = width*(grown + 1/grown)*reach*gauss_weight(j, nodes)/4
                  call add(s, weight, queue, res)
                  grown = grown*exp(reach)
               end do
            end do
         end do
      end do
      call flush_circles(queue, res)

   contains

      !> The circle at the distance s along the band from the point's foot.
      pure subroutine add(s, length, queue, res)
         real(wp), intent(in) :: s, length
         type(circles), intent(inout) :: queue
         real(wp), intent(inout) :: res(chunk, 5)
         real(wp) :: radius

         if (queue%n == chunk) call flush_circles(queue, res)
         queue%n = queue%n + 1
         radius = f%centre(1) + (foot + s)*e(1)
         queue%dr(queue%n) = arm(1) - s*e(1)
         queue%dz(queue%n) = arm(2) - s*e(2)
         queue%sum_r(queue%n) = points(i, 1) + radius
         queue%weight(queue%n) = length*radius*(0.5_wp/f%area)
         queue%point(queue%n) = i
      end subroutine add
   end subroutine band_field

   pure subroutine flush_circles(c, res)
      type(circles), intent(inout) :: c
      real(wp), intent(inout) :: res(chunk, 5)
      real(wp), dimension(chunk) :: far2, near2, a, b, da, db, phi, hr, hz
      real(wp) :: mean, root, slope, by_near, by_far
      integer :: i, step, n

      n = c%n
      do i = 1, n
         far2(i) = c%sum_r(i)**2 + c%dz(i)**2
         near2(i) = c%dr(i)**2 + c%dz(i)**2 + 1.0e-34_wp*far2(i)
         a(i) = sqrt(far2(i))
         b(i) = sqrt(near2(i))
         ! Logarithmic derivatives by the shortest distance.
         da(i) = 0
         db(i) = 1
      end do
      do step = 1, 12
         if (count(a(:n) - b(:n) > 1.0e-6_wp*a(:n)) == 0) exit
         do i = 1, n
            mean = (a(i) + b(i))/2
            root = sqrt(a(i)*b(i))
            slope = (a(i)*da(i) + b(i)*db(i))/(2*mean)
            db(i) = (da(i) + db(i))/2
            da(i) = slope
            a(i) = mean
            b(i) = root
         end do
      end do
      do i = 1, n
         mean = 1/(a(i) + b(i))
         phi(i) = 2*c%weight(i)*mean
         slope = (a(i)*da(i) + b(i)*db(i))*mean
         by_near = phi(i)*slope/near2(i)
         by_far = phi(i)*(1 - slope)/far2(i)
         hr(i) = by_near*c%dr(i) + by_far*c%sum_r(i)
         hz(i) = (by_near + by_far)*c%dz(i)
      end do
      do i = 1, n
         res(c%point(i), 1) = res(c%point(i), 1) + phi(i)
         res(c%point(i), 2) = res(c%point(i), 2) + hr(i)
         res(c%point(i), 4) = res(c%point(i), 4) + hz(i)
      end do
      c%n = 0
   end subroutine flush_circles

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
