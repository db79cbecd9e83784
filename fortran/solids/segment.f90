!> The cylinder segment, and the closed ring or solid cylinder.
module segment
   use, intrinsic :: iso_fortran_env, only: real32
   use kinds, only: wp, pi, two_pi, eps
   use pairs, only: batch, pair_batch, want_inside, want_gradient, components, &
                    xx, yy, xy, yz, xxy, yyy, xyz
   use shapes, only: tile_input, tile_shape, set_extent, segment_kernel, ring_kernel, no_fault, &
                     negative_extent, negative_inner_radius, span_above_turn
   use node_counts, only: arc_nodes, ring_nodes, line_nodes
   use extrusion, only: z_range, view_along_z, locate, finish, far_ratio, area_decay
   use polar, only: polar_view, view_circle, view_sector, turn_back, principal_angle
   use sides, only: side_view, add_side
   use arc_rule, only: arc_view
   use arcs, only: add_arc, outline_decay, squared_depth
   use fan, only: fan_shape, rule_keys, set_far_field
   implicit none (type, external)
   private
   public :: describe_segment, segment_field, extent_fault

   !> Columns of the shape.
   integer, parameter :: r1 = 1, r2 = 2, dr = 3, z0 = 4, dz = 5, by_thickness = 6, &
                         theta0 = 7, half = 8, slack = 9

contains

   pure integer function extent_fault(tile)
      type(tile_input), intent(in) :: tile
      !> 2 pi in single precision is a little more than a turn.
      real(wp), parameter :: widest = real(real(two_pi, real32), wp)

      extent_fault = no_fault
      if (any(tile%dev_center < -8*eps*abs(tile%center_pos))) then
         extent_fault = negative_extent
      else if (tile%dev_center(2) > widest + 8*eps*abs(tile%center_pos(2))) then
         extent_fault = span_above_turn
      end if
   end function extent_fault

   pure subroutine describe_segment(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape
      real(wp) :: inner, outer, width, span, angle_rounding, thickness
      logical :: closed

      width = tile%dev_center(1)
      span = tile%dev_center(2)
      inner = tile%center_pos(1) - width/2
      outer = tile%center_pos(1) + width/2
      shape%fault = extent_fault(tile)
      if (shape%fault == no_fault .and. inner < -1.0e-13_wp*abs(outer)) then
         shape%fault = negative_inner_radius
      end if
      if (shape%fault /= no_fault .or. any(tile%dev_center <= 0)) return
      if (inner <= 8*eps*outer) then
         inner = 0
         width = outer
      end if
      angle_rounding = 4*eps*(abs(tile%center_pos(2)) + span/2 + 1)
      closed = span >= two_pi - 2*angle_rounding
      shape%kernel = merge(ring_kernel, segment_kernel, closed)
      call set_extent(shape, [outer, outer, abs(tile%center_pos(3)) + tile%dev_center(3)/2])
      shape%thinnest = [min(width, outer*span), min(width, outer*span), tile%dev_center(3)]
      thickness = 2*width
      if (.not. closed) thickness = 2/(1/width + 2/((inner + outer)*span))
      shape%count = merge(by_thickness, slack, closed)
      shape%values(r1:dz) = shape%per_metre &
                            *[inner, outer, width, tile%center_pos(3), tile%dev_center(3)]
      shape%values(by_thickness:slack) = [1/(shape%per_metre*thickness), &
                                          principal_angle(tile%center_pos(2)), span/2, &
                                          min(angle_rounding, span/4)]
   end subroutine describe_segment

   subroutine segment_field(p, closed)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      type(z_range) :: ends
      type(polar_view) :: view
      type(arc_view) :: inner, outer
      real(wp) :: loss(batch)
      integer :: key(batch), n

      n = p%n
      call view_along_z(n, p%shape(:, z0), p%shape(:, dz), p%z, p%rounding(:, 3), ends)
      if (closed) then
         call view_circle(p, view)
      else
         call view_sector(p, p%shape(:, theta0), p%shape(:, half), p%shape(:, slack), view)
      end if
      call view_faces(p, ends, view, inner, outer)
      if (p%want == want_inside) return
      call plan_far_field(p, ends, view, inner, outer, key, loss)
      if (minval(key(:n)) == 0) call set_outline(p, ends, view, inner, outer, key, loss)
      if (maxval(key(:n)) > 0) call set_area(p, ends, view, key)
      ! These are odd in the angle, and only half the circle was integrated.
      if (closed .and. p%want == want_gradient) p%k(:n, [xxy, yyy, xyz]) = 0
      if (closed .and. p%want /= want_gradient) p%k(:n, [xy, yz]) = 0
      call turn_back(p, view)
      call finish(p)
   end subroutine segment_field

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
      real(wp) :: foot, nearest
      integer :: across(batch), round(batch), i, n

      n = p%n
      do i = 1, n
         meridian2(i) = max(outer%beyond(i), -inner%beyond(i), 0.0_wp)**2 + ends%gap2(i)
         foot = view%rho(i)*(1 - 0.5_wp*view%chord2(i))
         nearest = min(max(foot, inner%radius(i)), outer%radius(i))
         distance2(i) = (view%rho(i) - nearest)**2 + view%rho(i)*nearest*view%chord2(i) &
                        + ends%gap2(i)
         loss(i) = sqrt(distance2(i))*p%shape(i, by_thickness)
         far(i) = loss(i) - far_ratio
         ! The two faces of a thin shell cancel even close to it.
         loss(i) = loss(i) + 0.5_wp*min(ends%dz(i), outer%radius(i)*view%half(i)) &
                   *p%shape(i, by_thickness)
      end do
      ! In the bore of a tube that is almost closed, little but the field of the gap is left.
      if (.not. view%closed) loss(:n) = loss(:n)*pi/(pi + 1.0e-6_wp - view%half(:n))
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

   subroutine set_outline(p, ends, view, inner, outer, key, loss)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: inner, outer
      integer, intent(in) :: key(batch)
      real(wp), intent(in) :: loss(batch)
      real(wp) :: decay(batch), plane(batch)
      integer :: n

      n = p%n
      p%k(:n, :components(p%want)) = 0
      plane(:n) = 0
      outer%outward(:n) = 1 - min(key(:n), 1)
      inner%outward(:n) = merge(0.0_wp, -outer%outward(:n), inner%radius(:n) == 0)
      call outline_decay(p, loss, decay)
      call add_arc(p, ends, view, outer, decay, plane)
      call add_arc(p, ends, view, inner, decay, plane)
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
