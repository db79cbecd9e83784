!> The arithmetic of `arc_pair`, for one vector of lanes at a time.
!>
!> Loops over one vector must stay loops, or the compiler would not make them vector operations.
module pair_nodes
   use kinds, only: wp
   use pairs, only: lanes, batch, strip, xx, yy, xy, xz, yz
   use gauss, only: max_nodes
   use vector_math, only: sin_cos
   implicit none (type, external)
   private
   public :: wide, stretch, most_pairs, pair_lanes, vector_rules, node_pair
   public :: prepare_lanes, place_nodes, sum_nodes, sum_and_place

   !> Wide vectors are bound by the multipliers, and narrow ones by the divider.
   logical, parameter :: wide = lanes >= 8
   integer, parameter :: stretch = merge(strip, batch, wide)  !! lanes that are gathered at a time
   integer, parameter :: most_pairs = max_nodes/2  !! of nodes, on opposite sides of the centre

   !> Where there is a second index, it is the face: outer, then inner.
   type :: pair_lanes
      real(wp), dimension(stretch) :: a, b, rho, centre
      real(wp), dimension(stretch, 2) :: radius, beyond
      !> The rest are from `prepare_lanes`.
      real(wp), dimension(stretch) :: sin_c, cos_c  !! of half the centre's angle
      real(wp), dimension(stretch) :: past, extra  !! see `weigh`
      !> Squared distances are `spread` times sin(t/2)**2 plus one of the other three.
      real(wp), dimension(stretch, 2) :: spread, to_a, to_b, to_line
   end type pair_lanes

   type :: vector_rules
      real(wp), dimension(lanes, most_pairs) :: sin_x, cos_x  !! of half the angle from the centre
      real(wp) :: weight(lanes, most_pairs)
   end type vector_rules

   !> Two nodes, at the angles t.
   type :: node_pair
      real(wp) :: weight(lanes)
      real(wp), dimension(lanes, 2) :: sag, dy  !! sin(t/2)**2 and -sin(t)/2
      real(wp), dimension(lanes, 2, 2) :: ra, rb  !! for each face, the distances to its ends
   end type node_pair

contains

   include "quick_root.inc"

   pure subroutine prepare_lanes(n, g)
      integer, intent(in) :: n
      type(pair_lanes), intent(inout) :: g
      real(wp) :: shift
      integer :: i

      do i = 1, n
         g%past(i) = merge(0.0_wp, 1.0_wp, g%a(i)*g%b(i) < 0)
         shift = g%past(i)*(g%a(i)*g%b(i))
         g%extra(i) = (shift - g%a(i)*g%b(i)) + g%past(i)*0.5_wp*(g%b(i) - g%a(i))**2
         g%spread(i, :) = 4*g%rho(i)*g%radius(i, :)
         g%to_a(i, :) = g%beyond(i, :)**2 + g%a(i)**2
         g%to_b(i, :) = g%beyond(i, :)**2 + g%b(i)**2
         g%to_line(i, :) = g%beyond(i, :)**2 + shift
      end do
      call sin_cos(n, 0.5_wp, g%centre, g%sin_c, g%cos_c)
   end subroutine prepare_lanes

   pure subroutine place_nodes(at, pairs, g, rules, pair)
      integer, intent(in) :: at, pairs  !! the lanes before this vector; the pairs of nodes
      type(pair_lanes), intent(in) :: g
      type(vector_rules), intent(in) :: rules
      type(node_pair), intent(out) :: pair(pairs)
      integer :: i, j

      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            call place(i, at + i, j, g, rules, pair(j))
         end do
      end do
   end subroutine place_nodes

   pure subroutine sum_nodes(at, pairs, g, pair, total)
      integer, intent(in) :: at, pairs
      type(pair_lanes), intent(in) :: g
      type(node_pair), intent(in) :: pair(pairs)
      real(wp), intent(inout) :: total(stretch, 5)
      real(wp) :: sums(lanes, 5), f3(2, 2), g1(2, 2)
      integer :: i, j

      call clear(sums)
      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            call weigh(i, at + i, g, pair(j), f3, g1)
            call add(i, at + i, g, pair(j), f3, g1, sums)
         end do
      end do
      call keep(at, sums, total)
   end subroutine sum_nodes

   !> `sum_nodes` for one vector and `place_nodes` for the next, which keeps the divider going.
   pure subroutine sum_and_place(at, next, pairs, g, rules, pair, total)
      integer, intent(in) :: at, next
      integer, intent(in) :: pairs  !! of the first of the two, which has no fewer
      type(pair_lanes), intent(in) :: g
      type(vector_rules), intent(in) :: rules
      type(node_pair), intent(inout) :: pair(pairs)
      real(wp), intent(inout) :: total(stretch, 5)
      real(wp) :: sums(lanes, 5), f3(2, 2), g1(2, 2)
      integer :: i, j

      call clear(sums)
      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            call weigh(i, at + i, g, pair(j), f3, g1)
            call add(i, at + i, g, pair(j), f3, g1, sums)
            call place(i, next + i, j, g, rules, pair(j))
         end do
      end do
      call keep(at, sums, total)
   end subroutine sum_and_place

   !> An assignment to the whole array would be a slow string instruction.
   pure subroutine clear(sums)
      real(wp), intent(out) :: sums(lanes, 5)
      integer :: i

      !GCC$ unroll 1
      do i = 1, lanes
         sums(i, :) = 0
      end do
   end subroutine clear

   pure subroutine keep(at, sums, total)
      integer, intent(in) :: at
      real(wp), intent(in) :: sums(lanes, 5)
      real(wp), intent(inout) :: total(stretch, 5)
      integer :: i

      !GCC$ unroll 1
      do i = 1, lanes
         total(at + i, :) = sums(i, :)
      end do
   end subroutine keep

   pure subroutine place(i, l, j, g, rules, pair)
      integer, intent(in) :: i, l, j  !! the lane in the vector and in g; the pair
      type(pair_lanes), intent(in) :: g
      type(vector_rules), intent(in) :: rules
      type(node_pair), intent(inout) :: pair
      real(wp), parameter :: side(2) = [1, -1]
      real(wp) :: s(2), sag(2)

      s = g%sin_c(l)*rules%cos_x(i, j) + (side*g%cos_c(l))*rules%sin_x(i, j)
      sag = s*s
      ! The divider takes two of the eight roots on wide vectors, and seven on narrow ones.
      pair%ra(i, 1, 1) = sqrt(g%spread(l, 1)*sag(1) + g%to_a(l, 1))
      pair%ra(i, 2, 1) = quick_root(g%spread(l, 1)*sag(2) + g%to_a(l, 1))
      pair%rb(i, 1, 1) = series_root(g%spread(l, 1)*sag(1) + g%to_b(l, 1))
      pair%rb(i, 2, 1) = quick_root(g%spread(l, 1)*sag(2) + g%to_b(l, 1))
      pair%ra(i, 1, 2) = sqrt(g%spread(l, 2)*sag(1) + g%to_a(l, 2))
      pair%ra(i, 2, 2) = quick_root(g%spread(l, 2)*sag(2) + g%to_a(l, 2))
      pair%rb(i, :, 2) = quick_root(g%spread(l, 2)*sag + g%to_b(l, 2))
      pair%weight(i) = rules%weight(i, j)
      pair%sag(i, :) = sag
      pair%dy(i, :) = s*((side*g%sin_c(l))*rules%sin_x(i, j) - g%cos_c(l)*rules%cos_x(i, j))
   end subroutine place

   !> f3 and g1 are as in the module `lines`, times the radius and the weight, by node and face.
   !> With T = Ra Rb + q + |a b|, g1 = -rise/(Ra Rb (Ra + Rb)), and f3 is -dz/rise times g1 times
   !> T/q level with the face, or 2 + dz**2/T `past` its ends. The constant factors are left out.
   pure subroutine weigh(i, l, g, pair, f3, g1)
      integer, intent(in) :: i, l
      type(pair_lanes), intent(in) :: g
      type(node_pair), intent(in) :: pair
      real(wp), intent(out) :: f3(2, 2), g1(2, 2)
      real(wp), dimension(2) :: ra, rb, both, q, den, below, share
      real(wp) :: inverse
      integer :: face

      !GCC$ unroll 2
      do face = 1, 2
         ra = pair%ra(i, :, face)
         rb = pair%rb(i, :, face)
         both = ra*rb
         q = g%to_line(l, face) + g%spread(l, face)*pair%sag(i, :)
         den = q + g%past(l)*both
         below = both*(ra + rb)*den
         ! The two nodes share a division.
         inverse = pair%weight(i)*g%radius(l, face)/(below(1)*below(2))
         share(1) = inverse*below(2)
         share(2) = inverse*below(1)
         f3(:, face) = ((q + g%extra(l)) + both)*share
         g1(:, face) = den*share
      end do
   end subroutine weigh

   pure subroutine add(i, l, g, pair, f3, g1, sums)
      integer, intent(in) :: i, l
      type(pair_lanes), intent(in) :: g
      type(node_pair), intent(in) :: pair
      real(wp), intent(in) :: f3(2, 2), g1(2, 2)
      real(wp), intent(inout) :: sums(lanes, 5)
      real(wp), dimension(2) :: sag, dy, along, across, up

      sag = pair%sag(i, :)
      dy = pair%dy(i, :)
      across = (2*g%radius(l, 1))*f3(:, 1) - (2*g%radius(l, 2))*f3(:, 2)
      along = g%beyond(l, 1)*f3(:, 1) - g%beyond(l, 2)*f3(:, 2) + sag*across
      across = dy*across
      up = g1(:, 1) - g1(:, 2)
      ! Half the normal is (1/2 - sag, -dy).
      sag = 0.5_wp - sag
      sums(i, xx) = sums(i, xx) + sag(1)*along(1) + sag(2)*along(2)
      sums(i, xy) = sums(i, xy) + sag(1)*across(1) + sag(2)*across(2)
      sums(i, yy) = sums(i, yy) - dy(1)*across(1) - dy(2)*across(2)
      sums(i, xz) = sums(i, xz) - sag(1)*up(1) - sag(2)*up(2)
      sums(i, yz) = sums(i, yz) + dy(1)*up(1) + dy(2)*up(2)
   end subroutine add
end module pair_nodes
