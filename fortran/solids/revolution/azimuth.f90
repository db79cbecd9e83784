!> Integrals over the angle t between the point's meridian and a source's.
!>
!> Integrands are even or odd in t, so the range is folded onto [0, pi]. They are singular only at
!> imaginary angles beyond some depth d. With t = d sinh(s) the nodes needed grow as ln(1/d).
!> The nodes of all lanes are laid end to end in fours, so vectors are full whatever the rules.
!>
!> A node lies at the angle -t. Its frame is e = (cos t, -sin t), f = (sin t, cos t) and z.
module azimuth
   use kinds, only: wp, pi, two_pi
   use pairs, only: batch, padded
   use gauss, only: gauss_node, gauss_weight, max_nodes
   use vector_math, only: log_ratio, sin_cos
   use grouping, only: lane_groups, pad_lanes
   use polar, only: polar_view, wraps
   implicit none (type, external)
   private
   public :: quadrature, begin, next_panels, next_nodes, spread, add_nodes, totals, turn_vectors

   !> Usage: begin; while next_panels: group them, and for each group, while next_nodes: add_nodes.
   type :: quadrature
      integer :: panels  !! their number, a multiple of `lanes`
      integer :: count  !! the same without padding
      integer :: lane(batch)  !! of each panel
      integer :: n  !! nodes, a multiple of `lanes`
      !> Of each panel's least angle after next_panels; of each node after next_nodes.
      real(wp), dimension(batch) :: sine, cosine, versine
      real(wp) :: weight(batch)  !! of each node
      ! For each lane. The range is [0, inner] twice, [inner, outer] once, and [outer, pi] twice.
      real(wp), private :: from(batch, 3), length(batch, 3), side(batch)
      real(wp), private :: depth(batch), decay(batch)
      integer, private :: even_nodes(batch)  !! of the midpoint rule, or 0
      real(wp), private :: sums(4, batch, 9)
      ! For each panel: t = rising exp(y) - falling exp(-y), for y within -+ stretch.
      real(wp), dimension(batch), private :: rising, falling, stretch
      integer, private :: nodes(batch)
      integer, private :: piece, member, done, quads, owner(batch/4), columns
   end type quadrature

   integer, parameter :: block = min(batch, 128)  !! nodes at once, which then stay in the cache
   real(wp), parameter :: longest = exp(6.5_wp)  !! of exp(s) over one panel

contains

   pure subroutine begin(q, n, view, used, opposite, depth2, decay, smooth, columns)
      type(quadrature), intent(inout) :: q
      integer, intent(in) :: n
      type(polar_view), intent(in) :: view
      logical, intent(in) :: used(batch)
      logical, intent(in) :: opposite(batch)  !! take the rest of the circle instead of the range
      real(wp), intent(in) :: depth2(batch), decay(batch)  !! see node_counts
      logical, intent(in) :: smooth(batch)  !! false if the integrand has a kink at t = 0
      integer, intent(in) :: columns  !! of the integrand
      integer :: i

      q%columns = columns
      q%piece = 1
      q%sums(:, :n, :columns) = 0
      q%depth(:n) = sqrt(depth2(:n))
      q%decay(:n) = decay(:n)
      q%from(:n, 1) = 0
      q%length(:n, :) = 0
      q%even_nodes(:n) = 0
      do i = 1, n
         if (.not. used(i)) cycle
         if (view%closed) then
            q%length(i, 1) = pi
            if (smooth(i) .and. 36*q%depth(i) > decay(i)) then
               q%even_nodes(i) = 4 + 4*int((decay(i)/q%depth(i) + 3.5_wp)/8)
            end if
         else
            call fold(q, view, i, opposite(i))
         end if
      end do
   end subroutine begin

   pure subroutine fold(q, view, i, opposite)
      type(quadrature), intent(inout) :: q
      type(polar_view), intent(in) :: view
      integer, intent(in) :: i
      logical, intent(in) :: opposite
      real(wp), parameter :: pi_rest = 1.2246467991473532e-16_wp
      real(wp) :: inner, outer, half

      inner = min(abs(view%t1(i)), abs(view%t2(i)))
      outer = max(abs(view%t1(i)), abs(view%t2(i)))
      half = merge((pi - view%half(i)) + pi_rest, view%half(i), opposite)
      q%side(i) = merge(1, -1, (abs(view%t1(i)) > abs(view%t2(i))) .neqv. opposite)
      q%from(i, 2:) = [inner, outer]
      if (wraps(view, i) .neqv. opposite) q%length(i, 3) = min(pi - outer, half)
      if (view%share(i) /= merge(1, 0, opposite)) then
         q%length(i, :2) = [inner, outer - inner]
      else
         ! The lengths add up to the span, however narrow it is.
         q%length(i, 2) = 2*(half - q%length(i, 3))
      end if
   end subroutine fold

   !> Moves on to the next panel of every lane that has one.
   logical function next_panels(q, n)
      type(quadrature), intent(inout) :: q
      integer, intent(in) :: n
      integer :: i

      do
         q%count = 0
         do i = 1, n
            q%lane(q%count + 1) = i
            if (q%length(i, q%piece) > 0) q%count = q%count + 1
         end do
         if (q%count > 0 .or. q%piece == 3) exit
         q%piece = q%piece + 1
      end do
      next_panels = q%count > 0
      if (.not. next_panels) return
      call pad_lanes(q%count, q%lane, q%panels)
      call plan(q, q%panels)
      q%member = 1
      q%done = 0
   end function next_panels

   pure subroutine plan(q, n)
      type(quadrature), intent(inout) :: q
      integer, intent(in) :: n
      real(wp), dimension(batch) :: t0, taken, d, decay, low, high, excess, room, rate
      real(wp) :: root0, root1, top, major, minor
      integer :: i, l

      do i = 1, n
         l = q%lane(i)
         t0(i) = q%from(l, q%piece)
         taken(i) = q%length(l, q%piece)
         d(i) = min(q%depth(l), 3.0_wp)
         decay(i) = q%decay(l)
      end do
      do i = 1, n
         root0 = sqrt(t0(i)**2 + d(i)**2)
         low(i) = t0(i) + root0
         taken(i) = min(taken(i), 0.5_wp*longest*low(i))
         root1 = sqrt((t0(i) + taken(i))**2 + d(i)**2)
         high(i) = t0(i) + taken(i) + root1
         excess(i) = taken(i)*(1 + (2*t0(i) + taken(i))/(root0 + root1))
      end do
      call log_ratio(n, high, low, excess, q%stretch)
      do i = 1, n
         q%stretch(i) = 0.5_wp*q%stretch(i)
         q%rising(i) = 0.5_wp*sqrt(low(i)*high(i))
         q%falling(i) = 0.25_wp*d(i)**2/q%rising(i)
         ! The rule's ellipse ends at Im s = pi/2, or at the singularities about t = 2 pi.
         top = 2*two_pi + 0.07_wp*d(i)**2
         major = q%stretch(i) + 2*(top - high(i))/(top + high(i))
         minor = sqrt(min(major**2 - q%stretch(i)**2, (pi/2)**2))
         room(i) = minor + sqrt(minor**2 + q%stretch(i)**2)
         excess(i) = room(i) - q%stretch(i)
      end do
      call log_ratio(n, room, q%stretch, excess, rate)
      ! Harmonics grow away from the real axis.
      q%nodes(:n) = min(4 + 4*int((decay(:n) + 2*(q%rising(:n) + q%falling(:n)))/(8*rate(:n))), &
                        max_nodes)
      do i = 1, q%count
         l = q%lane(i)
         q%from(l, q%piece) = t0(i) + taken(i)
         q%length(l, q%piece) = q%length(l, q%piece) - taken(i)
      end do
      call set_angles(q, n, t0)
   end subroutine plan

   pure subroutine set_angles(q, n, t)
      type(quadrature), intent(inout) :: q
      integer, intent(in) :: n
      real(wp), intent(in) :: t(n)
      real(wp) :: s(batch), c(batch)

      call sin_cos(n, 0.5_wp, t, s, c)
      q%sine(:n) = abs(2*s(:n)*c(:n))
      q%versine(:n) = 2*s(:n)**2
      q%cosine(:n) = 1 - q%versine(:n)
   end subroutine set_angles

   !> Moves on to the next nodes of the current group of panels, if any are left.
   logical function next_nodes(q, group)
      type(quadrature), intent(inout) :: q
      type(lane_groups), intent(in) :: group
      real(wp), dimension(block) :: y, rising, falling
      integer :: k, i, j, nodes, even

      k = 0
      do while (q%member <= group%count .and. k < block)
         i = group%lane(q%member)
         even = q%even_nodes(q%lane(i))
         nodes = merge(even, q%nodes(i), even > 0)
         do j = q%done, min(nodes, q%done + block - k) - 4, 4
            if (even > 0) then
               y(k + 1:k + 4) = 0
               rising(k + 1:k + 4) = (j + [0.5_wp, 1.5_wp, 2.5_wp, 3.5_wp])*(pi/even)
               falling(k + 1:k + 4) = 0
               q%weight(k + 1:k + 4) = 1/(j + [0.5_wp, 1.5_wp, 2.5_wp, 3.5_wp])
            else
               y(k + 1:k + 4) = q%stretch(i)*gauss_node(j + 1:j + 4, nodes)
               rising(k + 1:k + 4) = q%rising(i)
               falling(k + 1:k + 4) = q%falling(i)
               q%weight(k + 1:k + 4) = q%stretch(i)*gauss_weight(j + 1:j + 4, nodes)
            end if
            k = k + 4
            q%owner(k/4) = q%lane(i)
         end do
         q%done = merge(0, j, j == nodes)
         if (j == nodes) q%member = q%member + 1
      end do
      next_nodes = k > 0
      if (.not. next_nodes) then
         q%member = 1
         return
      end if
      q%quads = k/4
      q%n = padded(k)
      if (q%n > k) then
         q%owner(q%n/4) = q%owner(k/4)
         y(k + 1:q%n) = y(k)
         rising(k + 1:q%n) = rising(k)
         falling(k + 1:q%n) = falling(k)
         q%weight(k + 1:q%n) = 0
      end if
      call map_nodes(q%n, rising, falling, y, q%weight)
      call set_angles(q, q%n, y)
   end function next_nodes

   !> Replaces y by t, and multiplies the weights by dt/dy.
   pure subroutine map_nodes(n, rising, falling, y, weight)
      integer, intent(in) :: n
      real(wp), intent(in) :: rising(n), falling(n)
      real(wp), intent(inout) :: y(n), weight(n)
      integer :: i, k
      real(wp), parameter :: c(2:15) = [(1/gamma(k + 1.0_wp), k=2, 15)]
      real(wp) :: x, u, u2, even, odd, up, down

      do i = 1, n
         ! exp(-+y) as the eighth power of a series, of which the 1 is added last.
         x = 0.125_wp*y(i)
         u = x*x
         u2 = u*u
         even = u*((c(2) + c(4)*u) + u2*((c(6) + c(8)*u) + u2*(c(10) + c(12)*u)))
         odd = x + x*u*((c(3) + c(5)*u) + u2*((c(7) + c(9)*u) + u2*(c(11) + c(13)*u)))
         up = even + odd
         down = even - odd
         up = rising(i)*((1 + up*(2 + up))**2)**2
         down = falling(i)*((1 + down*(2 + down))**2)**2
         y(i) = up - down
         weight(i) = weight(i)*(up + down)
      end do
   end subroutine map_nodes

   !> Gives each node the values of its lane.
   pure subroutine spread(q, columns, of_lanes, of_nodes)
      type(quadrature), intent(in) :: q
      integer, intent(in) :: columns
      real(wp), intent(in) :: of_lanes(batch, columns)
      real(wp), intent(inout) :: of_nodes(4, batch/4, columns)
      integer :: j, k

      do j = 1, columns
         do k = 1, q%n/4
            of_nodes(:, k, j) = of_lanes(q%owner(k), j)
         end do
      end do
   end subroutine spread

   !> Adds one column of the integrand, without its weights.
   pure subroutine add_nodes(q, column, values, odd)
      type(quadrature), intent(inout) :: q
      integer, intent(in) :: column
      real(wp), intent(in) :: values(4, batch/4)
      logical, intent(in) :: odd  !! in t

      if (q%piece == 2) then
         if (odd) then
            call add_quads(q%quads, q%owner, 1.0_wp, q%weight, values, q%sums(:, :, column), q%side)
         else
            call add_quads(q%quads, q%owner, 1.0_wp, q%weight, values, q%sums(:, :, column))
         end if
      else if (.not. odd) then
         call add_quads(q%quads, q%owner, 2.0_wp, q%weight, values, q%sums(:, :, column))
      end if
   end subroutine add_nodes

   pure subroutine add_quads(quads, owner, times, weight, values, sums, side)
      integer, intent(in) :: quads, owner(quads)
      real(wp), intent(in) :: times, weight(4, quads), values(4, quads)
      real(wp), intent(inout) :: sums(4, batch)
      real(wp), intent(in), optional :: side(batch)
      real(wp) :: factor, four(4)
      integer :: k

      factor = times
      do k = 1, quads
         if (present(side)) factor = side(owner(k))
         four = sums(:, owner(k)) + (factor*weight(:, k))*values(:, k)
         sums(:, owner(k)) = four
      end do
   end subroutine add_quads

   !> Adds `factor` times the integrals to `res`.
   pure subroutine totals(q, n, factor, res)
      type(quadrature), intent(in) :: q
      integer, intent(in) :: n
      real(wp), intent(in) :: factor(n)
      real(wp), intent(inout) :: res(batch, q%columns)
      integer :: j

      do j = 1, q%columns
         res(:n, j) = res(:n, j) + factor*((q%sums(1, :n, j) + q%sums(2, :n, j)) &
                                           + (q%sums(3, :n, j) + q%sums(4, :n, j)))
      end do
   end subroutine totals

   !> Turns vectors (3 columns) or tensors (9) about z, by the angle with the sine `sense`*`sine`.
   pure subroutine turn_vectors(n, columns, cosine, sine, sense, values)
      integer, intent(in) :: n, columns
      real(wp), intent(in) :: cosine(n), sine(n), sense
      real(wp), intent(inout) :: values(batch, columns)
      integer :: j

      do j = 1, columns, 3
         call turn(n, cosine, sine, sense, values(:, j), values(:, j + 1))
      end do
      do j = 1, columns - 6
         call turn(n, cosine, sine, sense, values(:, j), values(:, j + 3))
      end do
   end subroutine turn_vectors

   pure subroutine turn(n, cosine, sine, sense, x, y)
      integer, intent(in) :: n
      real(wp), intent(in) :: cosine(n), sine(n), sense
      real(wp), intent(inout) :: x(n), y(n)
      real(wp) :: old
      integer :: i

      do i = 1, n
         old = x(i)
         x(i) = cosine(i)*old - sense*sine(i)*y(i)
         y(i) = sense*sine(i)*old + cosine(i)*y(i)
      end do
   end subroutine turn
end module azimuth
