!> The tensor of both curved faces of a segment by one Gauss rule, where most of its time goes.
!> The faces share their angles and all the moving of lanes, which outweighs the nodes that the
!> more distant one could do without.
!>
!> Lanes are sorted by their rules, and a vector may hold several: the shorter ones get further
!> nodes of no weight, which change no bit of their sums.
module arc_pair
   use, intrinsic :: iso_c_binding, only: c_f_pointer
   use aligned, only: memory, reserve
   use kinds, only: wp
   use pairs, only: lanes, batch, strip, padded, xx, yy, xy, xz, yz
   use gauss, only: max_nodes, gauss_node, gauss_weight
   use vector_math, only: sin_cos
   use extrusion, only: z_range
   use polar, only: polar_view
   use arc_rule, only: arc_view
   implicit none (type, external)
   private
   public :: add_arc_pair, most_pairs

   integer, parameter :: most_pairs = max_nodes/2  !! of nodes, on opposite sides of the centre

   !> Where there is a second index, it is the face: outer, then inner.
   type :: pair_strip
      real(wp), dimension(strip) :: a, b, rho, centre
      real(wp), dimension(strip) :: sin_c, cos_c  !! of half the centre's angle
      real(wp), dimension(strip, 2) :: radius, beyond
   end type pair_strip

   !> The rules of one vector of lanes.
   type :: rules
      real(wp), dimension(lanes, most_pairs) :: sin_x, cos_x  !! of half the angle from the centre
      real(wp) :: weight(lanes, most_pairs)
      real(wp), dimension(most_pairs) :: sine, cosine, own_weight  !! those of the `last` rule
      real(wp) :: half(lanes)
      integer :: pairs(lanes), last
   end type rules

   !> Two nodes, at the angles t, for one vector of lanes.
   type :: node_pair
      real(wp), dimension(lanes, 2) :: sag, dy  !! sin(t/2)**2 and -sin(t)/2
      !> For each face: the distances to its ends a and b, and then f3 and g1 in their place.
      real(wp), dimension(lanes, 2, 2) :: first, second
   end type node_pair

contains

   include "quick_root.inc"

   !> Adds the faces' part of 4 pi K to k.
   subroutine add_arc_pair(n, rule, used, ends, view, outer, inner, k)
      integer, intent(in) :: n
      integer, intent(in) :: rule(batch)  !! pairs of nodes, or 0
      real(wp), intent(in) :: used(batch, 2)  !! 1 for each face to integrate, else 0
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: outer, inner
      real(wp), intent(inout) :: k(batch, 7)
      type :: work
         !> A cache line for each lane, which moves in one piece: its input, and then its sums.
         real(wp) :: rows(8, batch)
         type(node_pair) :: pair(most_pairs)
      end type work
      type(memory), target :: room
      type(work), pointer :: w
      integer :: lane(batch), sorted

      call sort_lanes(n, rule, lane, sorted)
      if (sorted == 0) return
      call c_f_pointer(reserve(room, storage_size(w)), w)
      call fill_rows(n, used, ends, view, outer, inner, w%rows)
      call sum_lanes(sorted, lane, rule, count(view%half(:n) /= view%half(1)) == 0, view%half, &
                     w%pair, w%rows)
      call add_rows(n, used, ends, view, w%rows, k)
   end subroutine add_arc_pair

   pure subroutine fill_rows(n, used, ends, view, outer, inner, rows)
      integer, intent(in) :: n
      real(wp), intent(in) :: used(batch, 2)
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: outer, inner
      real(wp), intent(out) :: rows(8, n)
      integer :: i

      do i = 1, n
         rows(1, i) = view%centre(i)
         rows(2, i) = view%rho(i)
         rows(3, i) = ends%a(i)
         rows(4, i) = ends%b(i)
         rows(5, i) = used(i, 1)*outer%radius(i)
         rows(6, i) = used(i, 2)*inner%radius(i)
         rows(7, i) = used(i, 1)*outer%beyond(i) + (1 - used(i, 1))
         rows(8, i) = used(i, 2)*inner%beyond(i) + (1 - used(i, 2))
      end do
   end subroutine fill_rows

   pure subroutine add_rows(n, used, ends, view, rows, k)
      integer, intent(in) :: n
      real(wp), intent(in) :: used(batch, 2), rows(8, n)
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      real(wp), intent(inout) :: k(batch, 7)
      real(wp) :: scale, rise
      integer :: i

      do i = 1, n
         scale = 2*max(used(i, 1), used(i, 2))*view%half(i)*ends%dz(i)
         rise = scale*(ends%a(i) + ends%b(i))
         k(i, xz) = k(i, xz) + rise*rows(3 + xz, i)
         k(i, yz) = k(i, yz) + rise*rows(3 + yz, i)
         scale = scale*merge(1.0_wp, 2.0_wp, ends%a(i)*ends%b(i) < 0)
         k(i, xx) = k(i, xx) + scale*rows(3 + xx, i)
         k(i, yy) = k(i, yy) + scale*rows(3 + yy, i)
         k(i, xy) = k(i, xy) + scale*rows(3 + xy, i)
      end do
   end subroutine add_rows

   !> Those with a rule, the longest first, and padded with repeats of the last.
   pure subroutine sort_lanes(n, rule, lane, sorted)
      integer, intent(in) :: n, rule(n)
      integer, intent(out) :: lane(batch), sorted
      integer :: place(0:most_pairs), i, filled

      place = 0
      !GCC$ unroll 4
      do i = 1, n
         place(rule(i)) = place(rule(i)) + 1
      end do
      sorted = n - place(0)
      filled = n
      do i = 0, most_pairs
         filled = filled - place(i)
         place(i) = filled
      end do
      !GCC$ unroll 4
      do i = 1, n
         filled = place(rule(i)) + 1
         place(rule(i)) = filled
         lane(filled) = i
      end do
      if (sorted > 0) lane(sorted + 1:padded(sorted)) = lane(sorted)
      sorted = padded(sorted)
   end subroutine sort_lanes

   pure subroutine sum_lanes(n, lane, rule, one_span, half, pair, rows)
      integer, intent(in) :: n, lane(n), rule(batch)
      logical, intent(in) :: one_span
      real(wp), intent(in) :: half(batch)
      type(node_pair), intent(out) :: pair(most_pairs)
      real(wp), intent(inout) :: rows(8, batch)
      type(pair_strip) :: g
      type(rules) :: nodes
      real(wp) :: moved(8, strip), total(strip, 5)
      integer :: start, m, at, i, j

      nodes = rules(0, 0, 0, 0, 0, 0, half(1), 0, 0)
      do start = 0, n - 1, strip
         m = min(strip, n - start)
         !GCC$ unroll 8
         do i = 1, m
            !GCC$ unroll 1
            do j = 1, 8
               moved(j, i) = rows(j, lane(start + i))
            end do
         end do
         do i = 1, m
            g%centre(i) = moved(1, i)
            g%rho(i) = moved(2, i)
            g%a(i) = moved(3, i)
            g%b(i) = moved(4, i)
            g%radius(i, :) = moved(5:6, i)
            g%beyond(i, :) = moved(7:8, i)
         end do
         call sin_cos(m, 0.5_wp, g%centre, g%sin_c, g%cos_c)
         do at = 0, m - 1, lanes
            if (one_span) then
               if (nodes%pairs(1) /= rule(lane(start + at + lanes))) then
                  call overwrite_rules(lane(start + at + 1:), rule, nodes)
               end if
            else
               call set_rules(lane(start + at + 1:), rule, half, nodes)
            end if
            call place_nodes(at, nodes%pairs(1), g, nodes, pair)
            call weigh_nodes(at, nodes%pairs(1), g, nodes, pair)
            call sum_nodes(at, nodes%pairs(1), g, pair, total)
         end do
         do i = 1, m
            moved(:3, i) = total(i, :3)  ! a gap would keep this from being a vector loop
            moved(4:, i) = total(i, :)
         end do
         !GCC$ unroll 8
         do i = 1, m
            !GCC$ unroll 1
            do j = 1, 8
               rows(j, lane(start + i)) = moved(j, i)
            end do
         end do
      end do
   end subroutine sum_lanes

   pure subroutine set_rules(lane, rule, half, nodes)
      integer, intent(in) :: lane(lanes), rule(batch)
      real(wp), intent(in) :: half(batch)
      type(rules), intent(inout) :: nodes
      real(wp) :: angle(lanes, most_pairs)
      integer :: i, j, pairs

      if (count(rule(lane) /= nodes%pairs) + count(half(lane) /= nodes%half) == 0) return
      nodes%pairs = rule(lane)
      nodes%half = half(lane)
      do j = 1, nodes%pairs(1)
         do i = 1, lanes
            pairs = nodes%pairs(i)
            angle(i, j) = gauss_node(j, 2*pairs)*nodes%half(i)
            nodes%weight(i, j) = merge(1, 0, j <= pairs)*gauss_weight(j, 2*pairs)
         end do
      end do
      call sin_cos(lanes*nodes%pairs(1), 0.5_wp, angle, nodes%sin_x, nodes%cos_x)
   end subroutine set_rules

   !> The same where all lanes have one span, as on one tile, so that they share their sines.
   !> Each rule overwrites the lanes from its first on.
   pure subroutine overwrite_rules(lane, rule, nodes)
      integer, intent(in) :: lane(lanes), rule(batch)
      type(rules), intent(inout) :: nodes
      integer :: before, first, pairs, i, j
      real(wp), parameter :: steps(2*lanes) = [(merge(0, 1, i <= lanes), i=1, 2*lanes)]
      real(wp) :: new(lanes)

      before = nodes%pairs(1)
      do first = 1, lanes
         pairs = rule(lane(first))
         nodes%pairs(first) = pairs
         if (pairs == before) cycle
         before = pairs
         if (pairs /= nodes%last) then
            call sin_cos(padded(pairs), 0.5_wp*nodes%half(1), gauss_node(:, 2*pairs), nodes%sine, &
                         nodes%cosine)
            nodes%own_weight = gauss_weight(:most_pairs, 2*pairs)*merge(1, 0, [(j, j=1, most_pairs)] <= pairs)
            nodes%last = pairs
         end if
         new = steps(lanes - first + 2:2*lanes - first + 1)
         do j = 1, nodes%pairs(1)
            !GCC$ unroll 1
            do i = 1, lanes
               nodes%weight(i, j) = new(i)*nodes%own_weight(j) + (1 - new(i))*nodes%weight(i, j)
               nodes%sin_x(i, j) = new(i)*nodes%sine(j) + (1 - new(i))*nodes%sin_x(i, j)
               nodes%cos_x(i, j) = new(i)*nodes%cosine(j) + (1 - new(i))*nodes%cos_x(i, j)
            end do
         end do
      end do
   end subroutine overwrite_rules

   !> Loops over one vector must stay loops, or the compiler would not make them vector operations.
   pure subroutine place_nodes(at, pairs, g, nodes, pair)
      integer, intent(in) :: at, pairs  !! the lanes before this vector; the pairs of nodes
      type(pair_strip), intent(in) :: g
      type(rules), intent(in) :: nodes
      type(node_pair), intent(out) :: pair(pairs)
      real(wp), parameter :: side(2) = [1, -1]
      real(wp) :: s(2), sag(2), sin_x, cos_x, spread, to_a, to_b
      integer :: i, j, l, face

      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            l = at + i
            sin_x = nodes%sin_x(i, j)
            cos_x = nodes%cos_x(i, j)
            s = g%sin_c(l)*cos_x + (side*g%cos_c(l))*sin_x
            sag = s*s
            pair(j)%sag(i, :) = sag
            pair(j)%dy(i, :) = s*((side*g%sin_c(l))*sin_x - g%cos_c(l)*cos_x)
            !GCC$ unroll 2
            do face = 1, 2
               spread = 4*g%rho(l)*g%radius(l, face)
               to_a = g%beyond(l, face)**2 + g%a(l)**2
               to_b = g%beyond(l, face)**2 + g%b(l)**2
               pair(j)%first(i, 1, face) = sqrt(spread*sag(1) + to_a)
               pair(j)%first(i, 2, face) = quick_root(spread*sag(2) + to_a)
               pair(j)%second(i, 1, face) = quick_root(spread*sag(1) + to_b)
               pair(j)%second(i, 2, face) = quick_root(spread*sag(2) + to_b)
            end do
         end do
      end do
   end subroutine place_nodes

   !> f3 and g1 are as in the module `lines`, times the outward radius and the weight. With
   !> T = Ra Rb + q + |a b|, g1 = -rise/(Ra Rb (Ra + Rb)), and f3 is -dz/rise times g1 times T/q
   !> level with the face, or 2 + dz**2/T beyond its ends. The constant factors are left out.
   pure subroutine weigh_nodes(at, pairs, g, nodes, pair)
      integer, intent(in) :: at, pairs
      type(pair_strip), intent(in) :: g
      type(rules), intent(in) :: nodes
      type(node_pair), intent(inout) :: pair(pairs)
      real(wp), parameter :: outward(2) = [1, -1]
      real(wp), dimension(2) :: ra, rb, both, q, den, below, share
      real(wp), dimension(lanes) :: past, shift, extra
      real(wp) :: r, inverse
      integer :: i, j, l, face

      !GCC$ unroll 1
      do i = 1, lanes
         l = at + i
         past(i) = merge(0.0_wp, 1.0_wp, g%a(l)*g%b(l) < 0)
         shift(i) = past(i)*(g%a(l)*g%b(l))
         extra(i) = (shift(i) - g%a(l)*g%b(l)) + past(i)*0.5_wp*(g%b(l) - g%a(l))**2
      end do
      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            l = at + i
            !GCC$ unroll 2
            do face = 1, 2
               r = g%radius(l, face)
               ra = pair(j)%first(i, :, face)
               rb = pair(j)%second(i, :, face)
               both = ra*rb
               q = (g%beyond(l, face)**2 + shift(i)) + (4*g%rho(l)*r)*pair(j)%sag(i, :)
               den = q + past(i)*both
               below = both*(ra + rb)*den
               ! The two nodes share a division.
               inverse = nodes%weight(i, j)*(outward(face)*r)/(below(1)*below(2))
               share(1) = inverse*below(2)
               share(2) = inverse*below(1)
               pair(j)%first(i, :, face) = ((q + extra(i)) + both)*share
               pair(j)%second(i, :, face) = den*share
            end do
         end do
      end do
   end subroutine weigh_nodes

   pure subroutine sum_nodes(at, pairs, g, pair, total)
      integer, intent(in) :: at, pairs
      type(pair_strip), intent(in) :: g
      type(node_pair), intent(in) :: pair(pairs)
      real(wp), intent(inout) :: total(strip, 5)
      real(wp), dimension(2) :: sag, dy, along, across, up
      real(wp) :: sums(lanes, 5), f3(2, 2)
      integer :: i, j, l

      sums = 0
      do j = 1, pairs
         !GCC$ unroll 1
         do i = 1, lanes
            l = at + i
            sag = pair(j)%sag(i, :)
            dy = pair(j)%dy(i, :)
            f3 = pair(j)%first(i, :, :)
            across = (2*g%radius(l, 1))*f3(:, 1) + (2*g%radius(l, 2))*f3(:, 2)
            along = g%beyond(l, 1)*f3(:, 1) + g%beyond(l, 2)*f3(:, 2) + sag*across
            across = dy*across
            up = pair(j)%second(i, :, 1) + pair(j)%second(i, :, 2)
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
         total(at + i, :) = sums(i, :)
      end do
   end subroutine sum_nodes
end module arc_pair
