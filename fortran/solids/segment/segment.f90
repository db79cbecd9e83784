!> The cylinder segment, and the closed ring or solid cylinder.
module segment
   use, intrinsic :: iso_c_binding, only: c_f_pointer
   use, intrinsic :: iso_fortran_env, only: int64
   use aligned, only: memory, reserve
   use kinds, only: wp, pi
   use pairs, only: batch, pair_batch, want_inside, want_gradient, components, &
                    xx, yy, xy, yz, xxy, yyy, xyz
   use segment_shape, only: r1, r2, dr, z0, dz, by_thickness, theta0, half, slack
   use node_counts, only: arc_nodes, ring_nodes, line_nodes
   use grouping, only: pad_lanes
   use extrusion, only: z_range, view_along_z, locate, finish, far_ratio, area_decay
   use polar, only: polar_view, view_circle, view_sector, turn_back, principal_angle
   use sides, only: side_view, add_side
   use arc_rule, only: arc_view
   use arcs, only: add_arcs, outline_decay, squared_depth
   use ring_elliptic, only: add_elliptic
   use fan, only: fan_shape, rule_keys, set_far_field
   implicit none (type, external)
   private
   public :: segment_field

contains

   recursive subroutine segment_field(p, closed)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      type :: views
         type(z_range) :: ends
         type(arc_view) :: inner, outer
         type(polar_view) :: view
      end type views
      type(memory), target :: room
      type(views), pointer :: work

      call c_f_pointer(reserve(room, storage_size(work)), work)
      call evaluate(p, closed, work%ends, work%view, work%inner, work%outer)
   end subroutine segment_field

   recursive subroutine evaluate(p, closed, ends, view, inner, outer)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      type(z_range), intent(out) :: ends
      type(polar_view), intent(out) :: view
      type(arc_view), intent(out) :: inner, outer
      integer :: slit(batch), count

      call view_along_z(p%n, p%shape(:, z0), p%shape(:, dz), p%z, p%rounding(:, 3), ends)
      if (closed) then
         call view_circle(p, view)
      else
         call view_sector(p, p%shape(:, theta0), p%shape(:, half), p%shape(:, slack), view)
      end if
      call view_faces(p, ends, view, inner, outer)
      if (p%want == want_inside) return
      count = 0
      if (.not. closed) call find_slit_rings(p, ends, view, inner, outer, slit, count)
      if (count < p%n) call integrate(p, ends, view, inner, outer)
      if (count > 0) call set_ring_less_slit(p, slit, count)
   end subroutine evaluate

   !> Lanes whose tile is a ring but for a narrow slit, and whose point is clear of that slit.
   pure subroutine find_slit_rings(p, ends, view, inner, outer, lane, found)
      type(pair_batch), intent(in) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: inner, outer
      integer, intent(out) :: lane(batch), found
      real(wp), parameter :: narrow = 0.2_wp  !! half the slit's angle, at most
      real(wp) :: distance
      integer :: i

      found = 0
      if (count(view%half(:p%n) > pi - narrow) == 0) return
      do i = 1, p%n
         distance = max(outer%beyond(i), -inner%beyond(i), ends%a(i), -ends%b(i), &
                        view%rho(i)*(view%half(i) - abs(view%centre(i))))
         if (view%half(i) <= pi - narrow) cycle
         if (distance <= 0.01_wp*p%shape(i, dr) + 16*p%rounding(i, 1)) cycle
         found = found + 1
         lane(found) = i
      end do
   end subroutine find_slit_rings

   !> In the bore of a long slit tube little but the slit's field is left, and the outline's terms
   !> would swamp it.
   recursive subroutine set_ring_less_slit(p, lane, count)
      type(pair_batch), intent(inout) :: p
      integer, intent(inout) :: lane(batch)
      integer, intent(in) :: count
      real(wp), parameter :: pi_rest = 1.2246467991473532e-16_wp
      type(pair_batch), allocatable :: part
      integer :: n, columns

      allocate (part)
      call pad_lanes(count, lane, n)
      columns = merge(7, 6, p%want == want_gradient)
      part%n = n
      part%want = p%want
      part%x(:n) = p%x(lane(:n))
      part%y(:n) = p%y(lane(:n))
      part%z(:n) = p%z(lane(:n))
      part%ell(:n) = p%ell(lane(:n))
      part%rounding(:n, :) = p%rounding(lane(:n), :)
      part%shape(:n, :slack) = p%shape(lane(:n), :slack)
      call segment_field(part, closed=.true.)
      p%k(lane(:count), :columns) = part%k(:count, :columns)

      part%shape(:n, theta0) = principal_angle(part%shape(:n, theta0) + pi)
      part%shape(:n, half) = (pi - part%shape(:n, half)) + pi_rest
      part%shape(:n, by_thickness) = 0.5_wp/part%shape(:n, dr) + 0.5_wp &
         /((part%shape(:n, r1) + part%shape(:n, r2))*part%shape(:n, half))
      call segment_field(part, closed=.false.)
      p%k(lane(:count), :columns) = p%k(lane(:count), :columns) - part%k(:count, :columns)
   end subroutine set_ring_less_slit

   subroutine integrate(p, ends, view, inner, outer)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: inner, outer
      real(wp) :: loss(batch)
      integer :: key(batch), n

      n = p%n
      call plan_far_field(p, ends, view, inner, outer, key, loss)
      if (minval(key(:n)) == 0) call set_outline(p, ends, view, inner, outer, key, loss)
      if (maxval(key(:n)) > 0) call set_area(p, ends, view, key)
      ! These are odd in the angle, and only half the circle was integrated.
      if (view%closed .and. p%want == want_gradient) p%k(:n, [xxy, yyy, xyz]) = 0
      if (view%closed .and. p%want /= want_gradient) p%k(:n, [xy, yz]) = 0
      call turn_back(p, view)
      call finish(p)
   end subroutine integrate

   !> Places the point relative to the curved faces, and so to the solid.
   pure subroutine view_faces(p, ends, view, inner, outer)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(out) :: inner, outer
      real(wp) :: share(batch), gap, outside
      integer :: i

      do i = 1, p%n
         inner%radius(i) = p%shape(i, r1)
         outer%radius(i) = p%shape(i, r2)
         gap = view%rho(i) - inner%radius(i)
         inner%beyond(i) = merge(0.0_wp, gap, abs(gap) <= p%rounding(i, 1))
         gap = view%rho(i) - outer%radius(i)
         outer%beyond(i) = merge(0.0_wp, gap, abs(gap) <= p%rounding(i, 1))
         ! The axis of a solid cylinder or pie slice is no face.
         outside = max(outer%beyond(i), merge(-1.0_wp, -inner%beyond(i), inner%radius(i) == 0))
         share(i) = merge(0.5_wp, 0.0_wp, outside <= 0) + merge(0.5_wp, 0.0_wp, outside < 0)
      end do
      if (.not. view%closed) then
         do i = 1, p%n
            share(i) = share(i)*merge(view%half(i)*(1/pi), view%share(i), view%rho(i) == 0)
         end do
      end if
      call locate(p, ends, share)
   end subroutine view_faces

   pure subroutine plan_far_field(p, ends, view, inner, outer, key, loss)
      type(pair_batch), intent(in) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: inner, outer
      integer, intent(out) :: key(batch)
      real(wp), intent(out) :: loss(batch)  !! how far the outline's terms exceed their sum
      real(wp), dimension(batch) :: meridian2, distance2, depth2, decay, far
      real(wp) :: foot, nearest, open
      integer :: across(batch), round(batch), i, n

      n = p%n
      open = merge(0, 1, view%closed)
      do i = 1, n
         meridian2(i) = max(outer%beyond(i), -inner%beyond(i), 0.0_wp)**2 + ends%gap2(i)
         foot = view%rho(i)*(1 - 0.5_wp*view%chord2(i))
         nearest = min(max(foot, inner%radius(i)), outer%radius(i))
         distance2(i) = (view%rho(i) - nearest)**2 + view%rho(i)*nearest*view%chord2(i) &
                        + ends%gap2(i)
         far(i) = distance2(i)*p%shape(i, by_thickness)**2 - far_ratio**2
         ! The two faces of a thin shell cancel even close to it.
         loss(i) = rough_root(distance2(i)) + 0.5_wp*min(ends%dz(i), outer%radius(i)*view%half(i))
         ! The wider a tube's span, the more of its field cancels in the bore.
         loss(i) = loss(i)*p%shape(i, by_thickness)*pi/max(pi - open*view%half(i), 0.1_wp)
      end do
      key(:n) = 0
      if (count(far(:n) > 0) == 0) return
      decay(:n) = area_decay
      call squared_depth(n, meridian2, view%rho, outer%radius, depth2)
      if (view%closed) then
         call ring_nodes(n, decay, depth2, round)
      else
         call arc_nodes(n, decay, view%centre, view%half, depth2, round)
      end if
      call line_nodes(n, area_decay, 1, p%shape(:, dr), distance2, across)
      call rule_keys(n, far, across, round, key)
   end subroutine plan_far_field

   !> Up to 6 % more than sqrt(x), from its bits.
   elemental real(wp) function rough_root(x)
      real(wp), intent(in) :: x

      rough_root = transfer(shiftr(transfer(x, 1_int64) + transfer(1.0_wp, 1_int64), 1), x)
   end function rough_root

   subroutine set_outline(p, ends, view, inner, outer, key, loss)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: inner, outer
      integer, intent(in) :: key(batch)
      real(wp), intent(in) :: loss(batch)
      real(wp) :: decay(batch), plane(batch)
      integer :: n, i

      n = p%n
      p%k(:n, 6:components(p%want)) = 0
      do i = 1, n
         p%k(i, :5) = 0
         outer%outward(i) = 1 - min(key(i), 1)
         inner%outward(i) = merge(0.0_wp, -outer%outward(i), inner%radius(i) == 0)
      end do
      if (view%closed .and. p%want /= want_gradient) then
         call add_elliptic(p, ends, view, outer, loss)
         call add_elliptic(p, ends, view, inner, loss)
         if (count(abs(outer%outward(:n)) + abs(inner%outward(:n)) > 0) == 0) return
      end if
      if (view%closed) plane(:n) = 0
      call outline_decay(p, loss, decay)
      call add_arcs(p, ends, view, outer, inner, decay, plane)
      if (.not. view%closed) then
         call add_radial_side(p, ends, view, inner, outer, view%s1, view%c1, -1.0_wp)
         call add_radial_side(p, ends, view, inner, outer, view%s2, view%c2, 1.0_wp)
      else if (p%want /= want_gradient) then
         p%k(:n, xx) = p%k(:n, xx) + plane(:n)
         p%k(:n, yy) = p%k(:n, yy) + plane(:n)
      end if
   end subroutine set_outline

   pure subroutine add_radial_side(p, ends, view, inner, outer, s, c, outward)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: inner, outer
      real(wp), intent(in) :: s(batch), c(batch)  !! sine and cosine of half the side's angle
      real(wp), intent(in) :: outward
      type(side_view) :: side
      integer :: i

      do i = 1, p%n
         side%tx(i) = 1 - 2*s(i)**2
         side%ty(i) = 2*s(i)*c(i)
         side%height(i) = -view%rho(i)*side%ty(i)
         side%u1(i) = 2*view%rho(i)*s(i)**2 - inner%beyond(i)
         side%u2(i) = 2*view%rho(i)*s(i)**2 - outer%beyond(i)
         side%length(i) = p%shape(i, dr)
      end do
      call add_side(p, ends, side, outward)
   end subroutine add_radial_side

   subroutine set_area(p, ends, view, key)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      integer, intent(in) :: key(batch)
      type(fan_shape) :: shape

      shape%inner(:p%n) = p%shape(:p%n, r1)
      shape%width(:p%n) = p%shape(:p%n, dr)
      shape%depth(:p%n) = p%shape(:p%n, dr)
      shape%apex_along(:p%n) = 0
      shape%apex_across(:p%n) = 0
      call set_far_field(p, ends, view, shape, key)
   end subroutine set_area
end module segment
