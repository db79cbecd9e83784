!> A curved face of an extruded outline: chooses, for each lane, how to integrate round it.
!>
!> The integrand is singular where the distance to one of the two edges vanishes, and, level
!> with the face, where q does. Both happen at imaginary angles -+ i depth.
module arcs
   use kinds, only: wp, pi
   use pairs, only: lanes, batch, pair_batch, want_gradient
   use node_counts, only: arc_nodes, ring_nodes, add_logarithm
   use complete_elliptic, only: steps_needed, fewest_steps
   use grouping, only: lane_groups, group_lanes, next_group, pad_lanes
   use extrusion, only: z_range
   use polar, only: polar_view, wraps
   use arc_rule, only: arc_view, add_panels
   use arc_pair, only: add_arc_pair
   use arc_pole, only: add_pole, add_ring_pole
   use ring_elliptic, only: add_elliptic, add_elliptic_in_place
   implicit none (type, external)
   private
   public :: add_arc, add_arcs, outline_decay, squared_depth

   real(wp), parameter :: base_decay = 31.0_wp  !! see node_counts
   integer, parameter :: panel_nodes = 16
   !> Semi-major axis, over the half-width, of the ellipse that each graded panel keeps clear.
   real(wp), parameter :: clearance = 1.66_wp
   !> Keys of the treatments. Those below `graded` are half the node count of a single rule.
   integer, parameter :: graded = 19, pole_removed = 32, elliptic = 64
   !> Wide vectors make arithmetic cheap beside moving lanes, so some is wasted to move fewer.
   logical, parameter :: wide = lanes >= 8

contains

   !> The accuracy that the arcs need, where their terms are `loss` times their sum.
   pure subroutine outline_decay(p, loss, decay)
      type(pair_batch), intent(in) :: p
      real(wp), intent(in) :: loss(batch)
      real(wp), intent(out) :: decay(batch)

      call add_logarithm(p%n, base_decay + merge(2, 0, p%want == want_gradient), loss, decay)
   end subroutine outline_decay

   !> A little less than depth**2, where 4 rho r sinh(depth/2)**2 = distance2. At most 12.
   pure subroutine squared_depth(n, distance2, rho, r, depth2)
      integer, intent(in) :: n
      real(wp), intent(in) :: distance2(n), rho(n), r(n)
      real(wp), intent(out) :: depth2(n)

      depth2 = distance2/(rho*r + distance2*(1/12.0_wp) + tiny(1.0_wp))
   end subroutine squared_depth

   !> Adds the face's part of 4 pi K, or of its gradient, in the point's frame.
   subroutine add_arc(p, ends, view, arc, decay, plane)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(in) :: decay(batch)
      real(wp), intent(inout), optional :: plane(batch)  !! for a closed face: see add_ring_pole
      real(wp) :: depth2(batch)
      integer :: key(batch)

      call choose(p, ends, view, arc, decay, key, depth2)
      call add_groups(p, ends, view, arc, key, depth2, plane)
   end subroutine add_arc

   !> The same for the two faces of a segment or ring.
   subroutine add_arcs(p, ends, view, outer, inner, decay, plane)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: outer, inner
      real(wp), intent(in) :: decay(batch)
      real(wp), intent(inout) :: plane(batch)
      real(wp) :: depth2(batch, 2)
      integer :: key(batch, 2)

      call choose(p, ends, view, outer, decay, key(:, 1), depth2(:, 1))
      call choose(p, ends, view, inner, decay, key(:, 2), depth2(:, 2))
      if (wide .and. .not. view%closed .and. p%want /= want_gradient) then
         call add_together(p, ends, view, outer, inner, key)
      end if
      call add_groups(p, ends, view, outer, key(:, 1), depth2(:, 1), plane)
      call add_groups(p, ends, view, inner, key(:, 2), depth2(:, 2), plane)
   end subroutine add_arcs

   !> Does the lanes in which both faces take a single rule, and clears their keys.
   subroutine add_together(p, ends, view, outer, inner, key)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: outer, inner
      integer, intent(inout) :: key(batch, 2)
      type(lane_groups) :: groups
      integer :: rule(batch), i

      do i = 1, p%n
         rule(i) = max(key(i, 1), key(i, 2))
         rule(i) = merge(rule(i), 0, rule(i) < graded)*min(key(i, 1), key(i, 2), 1)
         key(i, :) = key(i, :)*(1 - min(rule(i), 1))
      end do
      call group_lanes(p%n, rule, groups)
      do while (next_group(groups))
         call add_arc_pair(groups%count, groups%n, groups%lane, 2*groups%key, ends, view, &
                           outer, inner, p%k)
      end do
   end subroutine add_together

   subroutine add_groups(p, ends, view, arc, key, depth2, plane)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      integer, intent(inout) :: key(batch)
      real(wp), intent(in) :: depth2(batch)
      real(wp), intent(inout), optional :: plane(batch)
      integer, parameter :: usual = elliptic + fewest_steps
      type(lane_groups) :: groups
      real(wp) :: centre(batch), half(batch)
      integer :: pole_lane(batch), poles, n, i, rule
      logical :: without_pole

      if (wide .and. 3*count(key(:p%n) == usual) > 2*p%n) then
         call add_elliptic_in_place(p%n, key, usual, fewest_steps, ends, view, arc, p%k)
         key(:p%n) = merge(0, key(:p%n), key(:p%n) == usual)
      end if
      call group_lanes(p%n, key, groups)
      poles = 0
      do while (next_group(groups))
         associate (count => groups%count, lane => groups%lane)
            n = groups%n
            if (groups%key > elliptic) then
               call add_elliptic(count, n, lane, groups%key - elliptic, ends, view, arc, p%k)
               cycle
            end if
            without_pole = groups%key > pole_removed
            rule = mod(groups%key, pole_removed)
            if (rule == graded) then
               call add_graded(count, lane, depth2, without_pole, p, ends, view, arc)
            else
               do i = 1, n
                  centre(i) = view%centre(lane(i))
                  half(i) = view%half(lane(i))
               end do
               call add_panels(count, n, lane, centre, half, 2*rule, view%closed, without_pole, &
                               p%want, ends, view, arc, p%k)
            end if
            if (without_pole) then
               pole_lane(poles + 1:poles + count) = lane(:count)
               poles = poles + count
            end if
         end associate
      end do
      if (poles == 0) return
      if (view%closed) then
         call add_ring_pole(poles, pole_lane, p, ends, view, arc, plane)
      else
         call pad_lanes(poles, pole_lane, n)
         call add_pole(poles, n, pole_lane, p, ends, view, arc)
      end if
   end subroutine add_groups

   pure subroutine choose(p, ends, view, arc, decay, key, depth2)
      type(pair_batch), intent(in) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(in) :: decay(batch)
      integer, intent(out) :: key(batch)
      real(wp), intent(out) :: depth2(batch)
      real(wp), dimension(batch) :: distance2, removed, kc2, usable
      real(wp) :: near2, far2, q, margin, open
      integer :: nodes(batch), steps(batch), rule, i, n

      n = p%n
      open = merge(0, 1, view%closed)
      do i = 1, n
         near2 = min(ends%a(i)**2, ends%b(i)**2)
         far2 = max(ends%a(i)**2, ends%b(i)**2)
         q = arc%beyond(i)**2 + view%rho(i)*arc%radius(i)*view%chord2(i)
         ! Take the pole out where it is nearer than both edges. On an open arc, only where it
         ! is also near for the arc's length, and not close to the axis.
         margin = min(near2 - q, -ends%gap2(i), open*((arc%radius(i)*view%half(i))**2 - q), &
                      open*(3*view%rho(i) - arc%radius(i)))
         removed(i) = merge(1.0_wp, 0.0_wp, margin >= 0)
         distance2(i) = arc%beyond(i)**2 + ends%gap2(i) + removed(i)*merge(far2, near2, near2 == 0)
      end do
      call squared_depth(n, distance2, view%rho, arc%radius, depth2)
      if (view%closed) then
         call ring_nodes(n, decay, depth2, nodes)
      else
         call arc_nodes(n, decay, view%centre, view%half, depth2, nodes)
      end if
      do i = 1, n
         rule = shiftr(nodes(i) + 1, 1)
         ! The rarer treatments go in steps of four or eight nodes, which keeps their groups large.
         rule = rule + iand(2 - rule, merge(merge(3, 1, wide), int(removed(i)), rule > 10))
         key(i) = int(abs(arc%outward(i)))*(min(rule, graded) + pole_removed*int(removed(i)))
      end do
      if (.not. view%closed .or. p%want == want_gradient) return

      do i = 1, n
         near2 = min(ends%a(i)**2, ends%b(i)**2)
         q = arc%beyond(i)**2 + near2
         kc2(i) = q/((view%rho(i) + arc%radius(i))**2 + near2)
         ! Not on an edge, nor so far from a short face that its two ends cancel.
         margin = min(2 - depth2(i), kc2(i) - 1.0e-50_wp, (12*ends%dz(i))**2 - q)
         usable(i) = merge(abs(arc%outward(i)), 0.0_wp, margin > 0)
      end do
      call steps_needed(n, kc2, steps)
      key(:n) = key(:n) + int(usable(:n))*(elliptic + steps(:n) - key(:n))
   end subroutine choose

   !> Next to an edge: panels that grow geometrically away from the point.
   pure subroutine add_graded(count, lane, depth2, without_pole, p, ends, view, arc)
      integer, intent(in) :: count, lane(count)
      real(wp), intent(in) :: depth2(batch)
      logical, intent(in) :: without_pole
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), parameter :: direction(4) = [1, -1, 1, -1]
      real(wp) :: centre(batch), half(batch), from(4), to(4), t1, t2, start, next
      integer :: owner(batch), panels, i, l, part

      panels = 0
      do i = 1, count
         l = lane(i)
         t1 = view%t1(l)
         t2 = view%t2(l)
         ! Cut the range at 0 and pi, into stretches of |t|. Empty ones have to <= from.
         if (wraps(view, l)) then
            from = [max(t1, 0.0_wp), 0.0_wp, 0.0_wp, max(-t2, 0.0_wp)]
            to = [pi, -t1, t2, pi]
         else
            from = [max(t1, 0.0_wp), max(-t2, 0.0_wp), 0.0_wp, 0.0_wp]
            to = [t2, -t1, 0.0_wp, 0.0_wp]
         end if
         do part = 1, 4
            start = from(part)
            do while (start < to(part))
               next = start + (clearance*sqrt(start**2 + depth2(l)) + start)*(2/(clearance**2 - 1))
               next = min(max(next, 1.0e-50_wp), to(part))
               panels = panels + 1
               owner(panels) = l
               centre(panels) = direction(part)*0.5_wp*(start + next)
               half(panels) = 0.5_wp*(next - start)
               if (panels == batch) call flush_panels(panels, owner, centre, half, p%k)
               start = next
            end do
         end do
      end do
      if (panels > 0) call flush_panels(panels, owner, centre, half, p%k)

   contains

      pure subroutine flush_panels(filled, owners, centres, halves, k)
         integer, intent(inout) :: filled, owners(batch)
         real(wp), intent(inout) :: centres(batch), halves(batch), k(batch, 7)
         integer :: n

         call pad_lanes(filled, owners, n)
         centres(filled + 1:n) = centres(filled)
         halves(filled + 1:n) = halves(filled)
         call add_panels(filled, n, owners, centres, halves, panel_nodes, .false., without_pole, &
                         p%want, ends, view, arc, k)
         filled = 0
      end subroutine flush_panels
   end subroutine add_graded
end module arcs
