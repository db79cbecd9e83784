!> A curved face of an extruded outline: chooses, for each lane, how to integrate round it.
!>
!> The integrand is singular where the distance to one of the two edges vanishes, and, level
!> with the face, where q does. Both happen at imaginary angles -+ i depth.
module arcs
   use, intrinsic :: iso_fortran_env, only: int64
   use kinds, only: wp, pi
   use pairs, only: lanes, batch, pair_batch, want_gradient
   use node_counts, only: arc_nodes, ring_nodes, add_logarithm
   use grouping, only: lane_groups, group_lanes, next_group, pad_lanes
   use extrusion, only: z_range
   use polar, only: polar_view, wraps
   use arc_rule, only: arc_view, add_panels
   use arc_pair, only: add_arc_pair, most_pairs
   use arc_pole, only: add_pole, add_ring_pole
   implicit none (type, external)
   private
   public :: add_arc, add_arcs, outline_decay, squared_depth

   real(wp), parameter :: base_decay = 31.0_wp  !! see node_counts
   integer, parameter :: panel_nodes = 16
   !> Semi-major axis, over the half-width, of the ellipse that each graded panel keeps clear.
   real(wp), parameter :: clearance = 1.66_wp
   !> Keys of the treatments. Those below `graded` are half the node count of a single rule.
   integer, parameter :: graded = 19, pole_removed = 32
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

      depth2 = depth_of(distance2, rho*r)
   end subroutine squared_depth

   elemental real(wp) function depth_of(distance2, rho_r)
      real(wp), intent(in) :: distance2, rho_r

      depth_of = distance2/(rho_r + distance2*(1/12.0_wp) + tiny(1.0_wp))
   end function depth_of

   !> Not negative where the pole is to be taken out: where it is nearer than both edges. On an open
   !> arc, only where it is also near for the arc's length, and not close to the axis.
   pure real(wp) function pole_margin(i, ends, view, arc, open)
      integer, intent(in) :: i
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(in) :: open  !! 1 or 0
      real(wp) :: q

      q = arc%beyond(i)**2 + view%rho(i)*arc%radius(i)*view%chord2(i)
      pole_margin = min(min(ends%a(i)**2, ends%b(i)**2) - q, -ends%gap2(i), &
                        open*((arc%radius(i)*view%half(i))**2 - q), &
                        open*(3*view%rho(i) - arc%radius(i)))
   end function pole_margin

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

      if (count(arc%outward(:p%n) /= 0) == 0) return
      call choose(p, ends, view, arc, decay, key, depth2)
      call add_groups(p, ends, view, arc, key, depth2, plane)
   end subroutine add_arc

   !> The same for the two faces of a segment or ring. It leaves their `outward` undefined.
   subroutine add_arcs(p, ends, view, outer, inner, decay, plane)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: outer, inner
      real(wp), intent(in) :: decay(batch)
      real(wp), intent(inout) :: plane(batch)

      if (.not. view%closed .and. p%want /= want_gradient) then
         call add_together(p, ends, view, outer, inner, decay)
      end if
      call add_arc(p, ends, view, outer, decay, plane)
      call add_arc(p, ends, view, inner, decay, plane)
   end subroutine add_arcs

   !> The common cases, quickly: one rule for both faces, and graded panels for one that is too
   !> close to the point for that. It clears `outward` where a face is done.
   subroutine add_together(p, ends, view, outer, inner, decay)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: outer, inner
      real(wp), intent(in) :: decay(batch)
      real(wp), parameter :: minor2 = 0.2_wp  !! of the ellipse that the longest rules need clear
      real(wp) :: used(batch, 2), depth2(batch, 2), least(batch), own(2), needed
      integer :: rule(batch), i

      do i = 1, p%n
         own = depth_of([outer%beyond(i), inner%beyond(i)]**2 + ends%gap2(i), &
                        view%rho(i)*[outer%radius(i), inner%radius(i)])
         depth2(i, :) = own
         needed = minor2*view%half(i)**2 - (minor2/(1 + minor2))*view%centre(i)**2
         used(i, 1) = merge(1.0_wp, 0.0_wp, own(1) > needed)*outer%outward(i)
         used(i, 2) = merge(-1.0_wp, 0.0_wp, own(2) > needed)*inner%outward(i)
         least(i) = min(max(own(1), 12 - 12*used(i, 1)), max(own(2), 12 - 12*used(i, 2)))
      end do
      call arc_nodes(p%n, decay, view%centre, view%half, least, rule)
      do i = 1, p%n
         ! The count is less generous where the point is close.
         rule(i) = shiftr(rule(i) + 1, 1) + merge(1, 0, rule(i) > 20)
         used(i, :) = merge(1, 0, rule(i) <= most_pairs)*used(i, :)
         rule(i) = rule(i)*int(max(used(i, 1), used(i, 2)))
         outer%outward(i) = outer%outward(i) - used(i, 1)
         inner%outward(i) = inner%outward(i) + used(i, 2)
      end do
      call add_arc_pair(p%n, rule, used, ends, view, outer, inner, p%k)
      call add_close(p, ends, view, outer, depth2(:, 1))
      call add_close(p, ends, view, inner, depth2(:, 2))
   end subroutine add_together

   !> Graded panels for the rest, but where it pays to take the pole out.
   pure subroutine add_close(p, ends, view, arc, depth2)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: arc
      real(wp), intent(in) :: depth2(batch)
      real(wp) :: near
      integer :: lane(batch), found, start, i

      found = 0
      do start = 0, p%n - 1, lanes
         if (.not. any_set(arc%outward(start + 1:))) cycle
         do i = start + 1, start + lanes
            if (arc%outward(i) == 0) cycle
            near = min(abs(ends%a(i)), abs(ends%b(i)))
            if (near >= min(8*abs(arc%beyond(i)), arc%radius(i)*view%half(i))) then
               if (pole_margin(i, ends, view, arc, 1.0_wp) >= 0) cycle
            end if
            found = found + 1
            lane(found) = i
         end do
      end do
      call add_graded(found, lane, depth2, .false., p, ends, view, arc)
      arc%outward(lane(:found)) = 0
   end subroutine add_close

   pure logical function any_set(x)
      real(wp), intent(in) :: x(lanes)
      integer(int64) :: bits
      integer :: i

      bits = 0
      !GCC$ unroll 1
      do i = 1, lanes
         bits = ior(bits, transfer(abs(x(i)), bits))
      end do
      any_set = bits /= 0
   end function any_set

   subroutine add_groups(p, ends, view, arc, key, depth2, plane)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      integer, intent(in) :: key(batch)
      real(wp), intent(in) :: depth2(batch)
      real(wp), intent(inout), optional :: plane(batch)
      type(lane_groups) :: groups
      real(wp) :: centre(batch), half(batch)
      integer :: pole_lane(batch), poles, n, i, rule
      logical :: without_pole

      call group_lanes(p%n, key, groups)
      poles = 0
      do while (next_group(groups))
         associate (count => groups%count, lane => groups%lane)
            n = groups%n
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
      real(wp), dimension(batch) :: distance2, removed
      real(wp) :: near2, far2, open
      integer :: nodes(batch), rule, i, n

      n = p%n
      open = merge(0, 1, view%closed)
      do i = 1, n
         near2 = min(ends%a(i)**2, ends%b(i)**2)
         far2 = max(ends%a(i)**2, ends%b(i)**2)
         removed(i) = merge(1.0_wp, 0.0_wp, pole_margin(i, ends, view, arc, open) >= 0)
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
