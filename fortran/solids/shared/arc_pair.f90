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
   use pairs, only: lanes, batch, padded, xx, yy, xy, xz, yz
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: sin_cos
   use extrusion, only: z_range
   use polar, only: polar_view
   use arc_rule, only: arc_view
   use pair_nodes, only: wide, stretch, most_pairs, pair_lanes, vector_rules, node_pair, &
                         prepare_lanes, place_nodes, sum_nodes, sum_and_place
   implicit none (type, external)
   private
   public :: add_arc_pair, most_pairs

   !> The rules of one vector of lanes, and what spares work on those of the next.
   type, extends(vector_rules) :: chosen_rules
      real(wp), dimension(most_pairs) :: sine, cosine, own_weight  !! those of the `last` rule
      real(wp) :: half(lanes)
      integer :: pairs(lanes), last
   end type chosen_rules

contains

   !> Where one of a lane's eight numbers waits. For wide vectors they share a cache line, which
   !> moves in one piece. Narrow ones are quicker to fill number by number.
   elemental integer function slot(number, lane)
      integer, intent(in) :: number, lane

      slot = merge(number + 8*(lane - 1), lane + batch*(number - 1), wide)
   end function slot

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
         real(wp) :: rows(8*batch)  !! each lane's input, and then its sums
         type(pair_lanes) :: g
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
                     w%g, w%pair, w%rows)
      call add_rows(n, used, ends, view, w%rows, k)
   end subroutine add_arc_pair

   pure subroutine fill_rows(n, used, ends, view, outer, inner, rows)
      integer, intent(in) :: n
      real(wp), intent(in) :: used(batch, 2)
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: outer, inner
      real(wp), intent(out) :: rows(8*batch)
      integer :: i

      do i = 1, n
         rows(slot(1, i)) = view%centre(i)
         rows(slot(2, i)) = view%rho(i)
         rows(slot(3, i)) = ends%a(i)
         rows(slot(4, i)) = ends%b(i)
         rows(slot(5, i)) = used(i, 1)*outer%radius(i)
         rows(slot(6, i)) = used(i, 2)*inner%radius(i)
         rows(slot(7, i)) = used(i, 1)*outer%beyond(i) + (1 - used(i, 1))
         rows(slot(8, i)) = used(i, 2)*inner%beyond(i) + (1 - used(i, 2))
      end do
   end subroutine fill_rows

   pure subroutine add_rows(n, used, ends, view, rows, k)
      integer, intent(in) :: n
      real(wp), intent(in) :: used(batch, 2), rows(8*batch)
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      real(wp), intent(inout) :: k(batch, 7)
      real(wp) :: scale, rise
      integer :: i

      do i = 1, n
         scale = 2*max(used(i, 1), used(i, 2))*view%half(i)*ends%dz(i)
         rise = scale*(ends%a(i) + ends%b(i))
         k(i, xz) = k(i, xz) + rise*rows(slot(3 + xz, i))
         k(i, yz) = k(i, yz) + rise*rows(slot(3 + yz, i))
         scale = scale*merge(1.0_wp, 2.0_wp, ends%a(i)*ends%b(i) < 0)
         k(i, xx) = k(i, xx) + scale*rows(slot(3 + xx, i))
         k(i, yy) = k(i, yy) + scale*rows(slot(3 + yy, i))
         k(i, xy) = k(i, xy) + scale*rows(slot(3 + xy, i))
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

   pure subroutine sum_lanes(n, lane, rule, one_span, half, g, pair, rows)
      integer, intent(in) :: n, lane(n), rule(batch)
      logical, intent(in) :: one_span
      real(wp), intent(in) :: half(batch)
      type(pair_lanes), intent(out) :: g
      type(node_pair), intent(out) :: pair(most_pairs)
      real(wp), intent(inout) :: rows(8*batch)
      type(chosen_rules) :: nodes
      real(wp) :: total(stretch, 5)
      integer :: start, m, at, placed

      nodes = chosen_rules(0, 0, 0, 0, 0, 0, half(1), 0, 0)
      do start = 0, n - 1, stretch
         m = min(stretch, n - start)
         call gather(m, lane(start + 1:), rows, g)
         call prepare_lanes(m, g)
         do at = 0, m - 1, lanes
            placed = nodes%pairs(1)
            if (.not. one_span) then
               call set_rules(lane(start + at + 1:), rule, half, nodes)
            else if (placed /= rule(lane(start + at + lanes))) then
               call overwrite_rules(lane(start + at + 1:), rule, nodes)
            end if
            if (wide .or. at == 0) then
               call place_nodes(at, nodes%pairs(1), g, nodes%vector_rules, pair)
            else
               call sum_and_place(at - lanes, at, placed, g, nodes%vector_rules, pair, total)
            end if
            if (wide) call sum_nodes(at, nodes%pairs(1), g, pair, total)
         end do
         ! The last vector goes through the same instructions, so as to be rounded like the rest.
         if (.not. wide) then
            call sum_and_place(m - lanes, m - lanes, nodes%pairs(1), g, nodes%vector_rules, pair, &
                               total)
         end if
         call scatter(m, lane(start + 1:), total, rows)
      end do
   end subroutine sum_lanes

   pure subroutine gather(n, lane, rows, g)
      integer, intent(in) :: n, lane(n)
      real(wp), intent(in) :: rows(8*batch)
      type(pair_lanes), intent(inout) :: g
      real(wp) :: moved(8*stretch)
      integer :: i, j

      if (wide) then
         !GCC$ unroll 8
         do i = 1, n
            !GCC$ unroll 1
            do j = 1, 8
               moved(slot(j, i)) = rows(slot(j, lane(i)))
            end do
         end do
         do i = 1, n
            call take(moved, i, i, g)
         end do
      else
         do i = 1, n
            call take(rows, lane(i), i, g)
         end do
      end if
   end subroutine gather

   pure subroutine take(rows, from, i, g)
      real(wp), intent(in), contiguous :: rows(:)
      integer, intent(in) :: from, i
      type(pair_lanes), intent(inout) :: g

      g%centre(i) = rows(slot(1, from))
      g%rho(i) = rows(slot(2, from))
      g%a(i) = rows(slot(3, from))
      g%b(i) = rows(slot(4, from))
      g%radius(i, 1) = rows(slot(5, from))
      g%radius(i, 2) = rows(slot(6, from))
      g%beyond(i, 1) = rows(slot(7, from))
      g%beyond(i, 2) = rows(slot(8, from))
   end subroutine take

   pure subroutine scatter(n, lane, total, rows)
      integer, intent(in) :: n, lane(n)
      real(wp), intent(in) :: total(stretch, 5)
      real(wp), intent(inout) :: rows(8*batch)
      real(wp) :: moved(8, stretch)
      integer :: i, j

      if (wide) then
         do i = 1, n
            moved(:3, i) = total(i, :3)  ! a gap would keep this from being a vector loop
            moved(4:, i) = total(i, :)
         end do
         !GCC$ unroll 8
         do i = 1, n
            !GCC$ unroll 1
            do j = 1, 8
               rows(slot(j, lane(i))) = moved(j, i)
            end do
         end do
      else
         do i = 1, n
            !GCC$ unroll 5
            do j = 1, 5
               rows(slot(3 + j, lane(i))) = total(i, j)
            end do
         end do
      end if
   end subroutine scatter

   pure subroutine set_rules(lane, rule, half, nodes)
      integer, intent(in) :: lane(lanes), rule(batch)
      real(wp), intent(in) :: half(batch)
      type(chosen_rules), intent(inout) :: nodes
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
      type(chosen_rules), intent(inout) :: nodes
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
            nodes%own_weight = gauss_weight(:most_pairs, 2*pairs) &
                               *merge(1, 0, [(j, j=1, most_pairs)] <= pairs)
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
end module arc_pair
