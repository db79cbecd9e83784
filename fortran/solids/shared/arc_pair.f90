!> The tensor of both curved faces of a segment by one Gauss rule, where most of its time goes.
!> The faces share their angles and all the moving of lanes, which outweighs the nodes that the
!> more distant one could do without.
module arc_pair
   use kinds, only: wp
   use pairs, only: lanes, batch, strip, xx, yy, xy, xz, yz
   use gauss, only: max_nodes, gauss_node, gauss_weight
   use vector_math, only: sin_cos
   use extrusion, only: z_range
   use polar, only: polar_view
   use arc_rule, only: arc_view
   implicit none (type, external)
   private
   public :: add_arc_pair

   !> Where there is a second index, it is the face: outer, then inner.
   type :: pair_strip
      real(wp), dimension(strip) :: a, b, rise, rho, half
      real(wp), dimension(strip) :: sin_c, cos_c  !! of half the centre's angle
      real(wp), dimension(strip, 2) :: radius, beyond
   end type pair_strip

   !> Two nodes, at the angles t on opposite sides of the centre, for one vector of lanes.
   type :: node_pair
      real(wp), dimension(lanes, 2) :: sag, dy  !! sin(t/2)**2 and -sin(t)/2
      real(wp), dimension(lanes, 2, 2) :: ra, rb  !! the last index is the face
   end type node_pair

contains

   include "quick_root.inc"

   !> Adds the faces' part of 4 pi K to k.
   pure subroutine add_arc_pair(count, n, lane, nodes, ends, view, outer, inner, k)
      integer, intent(in) :: count, n, lane(n)  !! see lane_groups
      integer, intent(in) :: nodes  !! even
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: outer, inner
      real(wp), intent(inout) :: k(batch, 7)
      type(pair_strip) :: g
      type(node_pair) :: pair(max_nodes/2)
      real(wp), dimension(lanes, max_nodes/2) :: angle, sin_x, cos_x
      real(wp) :: centre(strip), total(strip, 5), width(lanes)
      integer :: start, m, at, i, j, l

      width = -1
      do start = 0, n - 1, strip
         m = min(strip, n - start)
         do i = 1, m
            l = lane(start + i)
            centre(i) = view%centre(l)
            g%half(i) = view%half(l)
            g%rho(i) = view%rho(l)
            g%a(i) = ends%a(l)
            g%b(i) = ends%b(l)
            g%rise(i) = ends%dz(l)*(ends%a(l) + ends%b(l))
            g%radius(i, :) = [outer%radius(l), inner%radius(l)]
            g%beyond(i, :) = [outer%beyond(l), inner%beyond(l)]
         end do
         call sin_cos(m, 0.5_wp, centre, g%sin_c, g%cos_c)
         do at = 0, m - 1, lanes
            ! Lanes of one span, as on one tile, share the nodes' sines and cosines.
            if (differ(g%half(at + 1:), width)) then
               width = g%half(at + 1:at + lanes)
               do j = 1, nodes/2
                  angle(:, j) = gauss_node(j, nodes)*width
               end do
               call sin_cos(lanes*(nodes/2), 0.5_wp, angle, sin_x, cos_x)
            end if
            call place_nodes(at, nodes/2, g, sin_x, cos_x, pair)
            call sum_nodes(at, nodes/2, g, gauss_weight(:, nodes), pair, total)
         end do
         do i = 1, min(m, count - start)
            l = lane(start + i)
            k(l, :5) = k(l, :5) + total(i, :)
         end do
      end do
   end subroutine add_arc_pair

   pure logical function differ(x, y)
      real(wp), intent(in) :: x(lanes), y(lanes)

      differ = count(x /= y) > 0
   end function differ

   !> Loops over one vector must stay loops, or the compiler would not make them vector operations.
   pure subroutine place_nodes(at, pairs, g, sin_x, cos_x, pair)
      integer, intent(in) :: at, pairs  !! the lanes before this vector; the pairs of nodes
      type(pair_strip), intent(in) :: g
      real(wp), intent(in) :: sin_x(lanes, pairs), cos_x(lanes, pairs)
      type(node_pair), intent(out) :: pair(pairs)
      real(wp), parameter :: side(2) = [1, -1]
      real(wp) :: s(2), sag(2), q(2)
      integer :: i, j, l, face

      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            l = at + i
            s = g%sin_c(l)*cos_x(i, j) + side*(g%cos_c(l)*sin_x(i, j))
            sag = s*s
            pair(j)%sag(i, :) = sag
            pair(j)%dy(i, :) = s*(side*(g%sin_c(l)*sin_x(i, j)) - g%cos_c(l)*cos_x(i, j))
            !GCC$ unroll 2
            do face = 1, 2
               q = (4*g%rho(l)*g%radius(l, face))*sag
               pair(j)%ra(i, 1, face) = sqrt(q(1) + (g%beyond(l, face)**2 + g%a(l)**2))
               pair(j)%ra(i, 2, face) = quick_root(q(2) + (g%beyond(l, face)**2 + g%a(l)**2))
               pair(j)%rb(i, 1, face) = quick_root(q(1) + (g%beyond(l, face)**2 + g%b(l)**2))
               pair(j)%rb(i, 2, face) = quick_root(q(2) + (g%beyond(l, face)**2 + g%b(l)**2))
            end do
         end do
      end do
   end subroutine place_nodes

   !> f3 and g1 are as in the module `lines`, times the outward radius and the weight; g1 lacks the
   !> factor -rise. The two nodes of a face share a division.
   pure subroutine sum_nodes(at, pairs, g, weight, pair, total)
      integer, intent(in) :: at, pairs
      type(pair_strip), intent(in) :: g
      real(wp), intent(in) :: weight(pairs)
      type(node_pair), intent(in) :: pair(pairs)
      real(wp), intent(inout) :: total(strip, 5)
      real(wp), parameter :: outward(2) = [1, -1]
      real(wp), dimension(2) :: sag, dy, ra, rb, both, cross, den, below, share, along, across, up
      real(wp), dimension(2, 2) :: f3, g1, dx
      real(wp) :: sums(lanes, 5), r, inverse
      integer :: i, j, l, face
      logical :: level

      sums = 0
      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            l = at + i
            level = g%a(l)*g%b(l) < 0
            sag = pair(j)%sag(i, :)
            !GCC$ unroll 2
            do face = 1, 2
               r = g%radius(l, face)
               ra = pair(j)%ra(i, :, face)
               rb = pair(j)%rb(i, :, face)
               both = ra + rb
               cross = abs(g%b(l))*ra + abs(g%a(l))*rb
               den = merge(g%beyond(l, face)**2 + (4*g%rho(l)*r)*sag, cross, level)
               below = (ra*rb)*both*den
               inverse = weight(j)*(outward(face)*r)/(below(1)*below(2))
               share(1) = inverse*below(2)
               share(2) = inverse*below(1)
               f3(:, face) = (merge(cross, abs(g%rise(l)), level)*both)*share
               g1(:, face) = den*share
               dx(:, face) = g%beyond(l, face) + (2*r)*sag
            end do
            dy = pair(j)%dy(i, :)
            along = dx(:, 1)*f3(:, 1) + dx(:, 2)*f3(:, 2)
            across = dy*(g%radius(l, 1)*f3(:, 1) + g%radius(l, 2)*f3(:, 2))
            up = g1(:, 1) + g1(:, 2)
            ! Half the normal is (1/2 - sag, -dy).
            sag = 0.5_wp - sag
            sums(i, xx) = sums(i, xx) + sag(1)*along(1) + sag(2)*along(2)
            sums(i, xy) = sums(i, xy) + sag(1)*across(1) + sag(2)*across(2)
            sums(i, yy) = sums(i, yy) - dy(1)*across(1) - dy(2)*across(2)
            sums(i, xz) = sums(i, xz) - sag(1)*up(1) - sag(2)*up(2)
            sums(i, yz) = sums(i, yz) + dy(1)*up(1) + dy(2)*up(2)
         end do
      end do
      !GCC$ unroll 1
      do i = 1, lanes
         l = at + i
         total(l, xx) = 2*g%half(l)*sums(i, xx)
         total(l, yy:xy) = 4*g%half(l)*sums(i, yy:xy)
         total(l, xz:yz) = 2*g%half(l)*g%rise(l)*sums(i, xz:yz)
      end do
   end subroutine sum_nodes
end module arc_pair
