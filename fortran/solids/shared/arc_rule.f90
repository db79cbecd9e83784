!> A fixed rule over one angular panel of a curved face, for a group of lanes.
module arc_rule
   use kinds, only: wp
   use pairs, only: lanes, batch, strip, padded, want_gradient, xx, yy, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use gauss, only: max_nodes, gauss_node, gauss_weight
   use vector_math, only: sin_cos
   use extrusion, only: z_range
   use lines, only: line_ends, smooth_terms, line_slopes
   use polar, only: polar_view
   implicit none (type, external)
   private
   public :: arc_view, add_panels, rule_nodes

   type :: arc_view
      real(wp) :: radius(batch)
      real(wp) :: beyond(batch)  !! rho - radius; exactly 0 on the cylinder
      real(wp) :: outward(batch)  !! 1 on an outer face, -1 on an inner one, 0 to skip the lane
   end type arc_view

   type :: panel_group
      type(line_ends) :: line
      real(wp) :: radius(strip), beyond(strip), two_rho(strip)
      real(wp) :: sin_c(strip), cos_c(strip)  !! of half the centre's angle, times sqrt(2 radius)
      logical :: closed
   end type panel_group

   !> Two nodes on opposite sides of the centre.
   type :: node_pair
      real(wp), dimension(strip, 2) :: sag, dy, q, ra, rb
   end type node_pair

contains

   include "quick_root.inc"

   !> The Gauss rule on [-1, 1], or the midpoint rule, which is twice as efficient for an even,
   !> periodic integrand.
   pure subroutine rule_nodes(midpoint, nodes, x, weight)
      logical, intent(in) :: midpoint
      integer, intent(in) :: nodes
      real(wp), intent(out) :: x(max_nodes), weight(max_nodes)  !! the rest are finite too
      integer :: j

      if (midpoint) then
         do j = 1, max_nodes
            x(j) = max(nodes + 1 - 2*j, -nodes)*(1.0_wp/nodes)
         end do
         weight = 2.0_wp/nodes
      else
         x = gauss_node(:, nodes)
         weight = gauss_weight(:, nodes)
      end if
   end subroutine rule_nodes

   !> Adds to k the part of 4 pi K, or of its gradient, from the angles centre -+ half.
   pure subroutine add_panels(count, n, lane, centre, half, nodes, midpoint, without_pole, &
                              want, ends, view, arc, k)
      integer, intent(in) :: count, n  !! panels, and the same after padding
      integer, intent(in) :: lane(n)  !! each panel's lane in ends, view, arc and k
      real(wp), intent(in) :: centre(n), half(n)
      integer, intent(in) :: nodes  !! even
      logical, intent(in) :: midpoint, without_pole
      integer, intent(in) :: want
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(inout) :: k(batch, 7)
      real(wp) :: total(strip, 7), x(max_nodes), weight(max_nodes)
      integer :: first

      call rule_nodes(midpoint, nodes, x, weight)
      do first = 1, n, strip
         call sum_panels(min(strip, n - first + 1), lane(first:), centre(first:), half(first:), &
                         nodes, x, weight, without_pole, want, ends, view, arc, total)
         call add_to_lanes(min(strip, count - first + 1), lane(first:), want, &
                           merge(2.0_wp, 1.0_wp, view%closed), half(first:), arc, total, k)
      end do
   end subroutine add_panels

   pure subroutine sum_panels(n, lane, centre, half, nodes, x, weight, without_pole, want, &
                              ends, view, arc, total)
      integer, intent(in) :: n, lane(n), nodes, want
      real(wp), intent(in) :: centre(n), half(n), x(max_nodes), weight(max_nodes)
      logical, intent(in) :: without_pole
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(out) :: total(strip, 7)
      type(panel_group) :: g
      type(node_pair) :: pair
      real(wp) :: sin_x(strip), cos_x(strip)
      real(wp) :: sin_shared(max_nodes), cos_shared(max_nodes), root
      integer :: i, j, l, other_widths
      logical :: shared, plain

      ! Groups are small, so every separate loop over one costs a mispredicted branch.
      call sin_cos(n, 0.5_wp, centre, g%sin_c, g%cos_c)
      g%closed = view%closed
      other_widths = 0
      do i = 1, n
         l = lane(i)
         g%line%a(i) = ends%a(l)
         g%line%b(i) = ends%b(l)
         g%line%rise(i) = ends%dz(l)*(ends%a(l) + ends%b(l))
         g%radius(i) = arc%radius(l)
         g%beyond(i) = arc%beyond(l)
         g%two_rho(i) = 2*view%rho(l)
         root = quick_root(2*arc%radius(l))
         g%sin_c(i) = root*g%sin_c(i)
         g%cos_c(i) = root*g%cos_c(i)
         total(i, :) = 0
         other_widths = other_widths + merge(0, 1, half(i) == half(1))
      end do
      ! Panels of one width, as on one tile, share the nodes' sines and cosines.
      shared = other_widths == 0
      if (shared) call sin_cos(padded(nodes/2), 0.5_wp*half(1), x, sin_shared, cos_shared)
      plain = want /= want_gradient .and. .not. without_pole
      do j = 1, nodes/2
         if (.not. shared) then
            call sin_cos(n, 0.5_wp*x(j), half, sin_x, cos_x)
         else if (j == 1 .or. .not. plain) then
            do i = 1, n
               sin_x(i) = sin_shared(j)
               cos_x(i) = cos_shared(j)
            end do
         end if
         ! Starting one pair of nodes while finishing the last keeps the square roots going, and
         ! they then hide the other arithmetic.
         if (.not. plain) then
            call add_node(n, want, without_pole, weight(j), g, 1.0_wp, sin_x, cos_x, total)
            call add_node(n, want, without_pole, weight(j), g, -1.0_wp, sin_x, cos_x, total)
         else if (j == 1) then
            do i = 1, n
               call start_pair(i, g, sin_x(i), cos_x(i), pair)
            end do
         else if (shared) then
            do i = 1, n
               call finish_pair(i, weight(j - 1), g, pair, total)
               call start_pair(i, g, sin_shared(j), cos_shared(j), pair)
            end do
         else
            do i = 1, n
               call finish_pair(i, weight(j - 1), g, pair, total)
               call start_pair(i, g, sin_x(i), cos_x(i), pair)
            end do
         end if
      end do
      if (plain) then
         do i = 1, n
            call finish_pair(i, weight(nodes/2), g, pair, total)
            total(i, xz:yz) = g%line%rise(i)*total(i, xz:yz)
         end do
      end if
   end subroutine sum_panels

   pure subroutine add_to_lanes(count, lane, want, copies, half, arc, total, k)
      integer, intent(in) :: count, lane(count), want
      real(wp), intent(in) :: copies, half(count), total(strip, 7)
      type(arc_view), intent(in) :: arc
      real(wp), intent(inout) :: k(batch, 7)
      real(wp) :: scale
      integer :: i, l

      do i = 1, count
         l = lane(i)
         scale = copies*arc%outward(l)*half(i)
         k(l, :5) = k(l, :5) + scale*total(i, :5)
         if (want == want_gradient) k(l, 6:) = k(l, 6:) + scale*total(i, 6:)
      end do
   end subroutine add_to_lanes

   !> The node at an angle 2 x from the centre. Half angles keep the distance accurate where the
   !> arc passes close to the point. The normal times the length element is (r - sag, -dy) dt.
   elemental subroutine place_node(sin_c, cos_c, sin_x, cos_x, sag, dy)
      real(wp), intent(in) :: sin_c, cos_c, sin_x, cos_x
      real(wp), intent(out) :: sag  !! r (1 - cos t); dx is this plus rho - r
      real(wp), intent(out) :: dy  !! -r sin t
      real(wp) :: s

      s = sin_c*cos_x + cos_c*sin_x
      sag = s*s
      dy = s*(sin_c*sin_x - cos_c*cos_x)
   end subroutine place_node

   pure subroutine start_pair(i, g, sin_x, cos_x, pair)
      integer, intent(in) :: i
      type(panel_group), intent(in) :: g
      real(wp), intent(in) :: sin_x, cos_x
      type(node_pair), intent(inout) :: pair

      call place_node(g%sin_c(i), g%cos_c(i), sin_x, cos_x, pair%sag(i, 1), pair%dy(i, 1))
      call place_node(g%sin_c(i), g%cos_c(i), -sin_x, cos_x, pair%sag(i, 2), pair%dy(i, 2))
      pair%q(i, :) = g%beyond(i)**2 + g%two_rho(i)*pair%sag(i, :)
      pair%ra(i, :) = sqrt(pair%q(i, :) + g%line%a(i)**2)
      pair%rb(i, :) = quick_root(pair%q(i, :) + g%line%b(i)**2)
   end subroutine start_pair

   !> Adds the pair's terms of the tensor; those of xz and yz still lack the factor `rise`.
   !> f3 and g1 are as in the module `lines`, with one division for both nodes.
   pure subroutine finish_pair(i, weight, g, pair, total)
      integer, intent(in) :: i
      real(wp), intent(in) :: weight
      type(panel_group), intent(in) :: g
      type(node_pair), intent(in) :: pair
      real(wp), intent(inout) :: total(strip, 7)
      real(wp), dimension(2) :: both, cross, den, below, share, f3, g1, nx, dx, dy
      real(wp) :: inverse, ab

      ab = g%line%a(i)*g%line%b(i)
      both = pair%ra(i, :) + pair%rb(i, :)
      cross = abs(g%line%b(i))*pair%ra(i, :) + abs(g%line%a(i))*pair%rb(i, :)
      den = merge(pair%q(i, :), cross, ab < 0)
      below = (pair%ra(i, :)*pair%rb(i, :))*both*den
      inverse = weight/(below(1)*below(2))
      share(1) = inverse*below(2)
      share(2) = inverse*below(1)
      f3 = (merge(cross, abs(g%line%rise(i)), ab < 0)*both)*share
      g1 = den*share
      nx = g%radius(i) - pair%sag(i, :)
      dx = g%beyond(i) + pair%sag(i, :)
      dy = pair%dy(i, :)
      total(i, xx) = total(i, xx) + (nx(1)*dx(1))*f3(1) + (nx(2)*dx(2))*f3(2)
      total(i, xy) = total(i, xy) + nx(1)*(dy(1)*f3(1)) + nx(2)*(dy(2)*f3(2))
      total(i, yy) = total(i, yy) - dy(1)*(dy(1)*f3(1)) - dy(2)*(dy(2)*f3(2))
      total(i, xz) = total(i, xz) - nx(1)*g1(1) - nx(2)*g1(2)
      total(i, yz) = total(i, yz) + dy(1)*g1(1) + dy(2)*g1(2)
   end subroutine finish_pair

   !> One node of the gradient, or of the tensor without its pole.
   pure subroutine add_node(n, want, without_pole, weight, g, side, sin_x, cos_x, total)
      integer, intent(in) :: n, want
      logical, intent(in) :: without_pole
      real(wp), intent(in) :: weight
      type(panel_group), intent(in) :: g
      real(wp), intent(in) :: side  !! of the centre: 1 or -1
      real(wp), intent(in) :: sin_x(n), cos_x(n)
      real(wp), intent(inout) :: total(strip, 7)
      real(wp), dimension(strip) :: nx, dx, dy, q, f3, f5, g1, g3, ia, ib
      real(wp) :: sag, ny, d_yy
      integer :: i

      do i = 1, n
         call place_node(g%sin_c(i), g%cos_c(i), side*sin_x(i), cos_x(i), sag, dy(i))
         nx(i) = weight*(g%radius(i) - sag)
         dx(i) = g%beyond(i) + sag
         q(i) = g%beyond(i)**2 + g%two_rho(i)*sag
      end do
      if (want /= want_gradient) then
         call smooth_terms(n, g%line, q, f3, g1, g3)
         do i = 1, n
            ny = -weight*dy(i)
            total(i, xx) = total(i, xx) + nx(i)*f3(i)*dx(i)
            total(i, xy) = total(i, xy) + nx(i)*f3(i)*dy(i)
            total(i, yy) = total(i, yy) + ny*f3(i)*dy(i)
            ! Round a long tube g1 is almost constant and cancels, unless integrated by parts.
            total(i, xz) = total(i, xz) + merge(-0.5_wp*g%two_rho(i)*ny*dy(i)*g3(i), nx(i)*g1(i), &
                                                g%closed)
            total(i, yz) = total(i, yz) + ny*g1(i)
         end do
         return
      end if
      call line_slopes(n, without_pole, g%line, q, f3, f5, g3, ia, ib)
      do i = 1, n
         ny = -weight*dy(i)
         d_yy = f3(i) - 3*f5(i)*dy(i)**2
         total(i, xxx) = total(i, xxx) + nx(i)*(f3(i) - 3*f5(i)*dx(i)**2)
         total(i, xxy) = total(i, xxy) - nx(i)*(3*f5(i)*dx(i)*dy(i))
         total(i, xyy) = total(i, xyy) + nx(i)*d_yy
         total(i, yyy) = total(i, yyy) + ny*d_yy
         total(i, xxz) = total(i, xxz) - nx(i)*g3(i)*dx(i)
         total(i, xyz) = total(i, xyz) - nx(i)*g3(i)*dy(i)
         total(i, yyz) = total(i, yyz) - ny*g3(i)*dy(i)
      end do
   end subroutine add_node
end module arc_rule
