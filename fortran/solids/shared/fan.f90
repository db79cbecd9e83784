!> Far from a segment, ring or circ piece: a product rule of rods over the cross-section.
!> No terms cancel, whatever the distance.
!>
!> The cross-section is swept, for s from 0 to 1 and t over the angular range, by
!> (1 - s) apex + (inner + s width) (cos t, sin t). A segment has no apex; a circ piece has its
!> corner as the apex and no inner radius.
module fan
   use kinds, only: wp
   use pairs, only: batch, strip, pair_batch, components
   use gauss, only: max_nodes, gauss_node, gauss_weight
   use vector_math, only: sin_cos
   use grouping, only: lane_groups, group_lanes, next_group
   use extrusion, only: z_range
   use lines, only: line_ends, gather_ends, add_lines
   use polar, only: polar_view
   use arc_rule, only: rule_nodes
   implicit none (type, external)
   private
   public :: fan_shape, rule_keys, set_far_field

   type :: fan_shape
      real(wp) :: inner(batch), width(batch)
      real(wp) :: apex_along(batch), apex_across(batch)  !! relative to the middle of the range
      real(wp) :: depth(batch)  !! width - apex_along, free of their rounding
   end type fan_shape

contains

   !> One key for each pair of node counts; 0 where the point is not far, or the rule too long.
   pure subroutine rule_keys(n, far, first, second, key)
      integer, intent(in) :: n
      real(wp), intent(in) :: far(n)  !! positive where the point is far
      integer, intent(in) :: first(n), second(n)
      integer, intent(out) :: key(n)
      integer :: i, u, v

      do i = 1, n
         ! Long rules go in steps of four, which keeps the groups large.
         u = merge(iand(first(i) + 3, -4), first(i), first(i) > 8)
         v = merge(iand(second(i) + 3, -4), second(i), second(i) > 8)
         key(i) = int(merge(1.0_wp, 0.0_wp, far(i) > 0))*merge(64*u + v, 0, max(u, v) <= max_nodes)
      end do
   end subroutine rule_keys

   !> Replaces 4 pi K, or its gradient, in the lanes that have a key (across, then round).
   subroutine set_far_field(p, ends, view, shape, key)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(fan_shape), intent(in) :: shape
      integer, intent(in) :: key(batch)
      type(lane_groups) :: groups
      real(wp) :: total(strip, 7)
      integer :: first, n, c, i

      call group_lanes(p%n, key, groups)
      do while (next_group(groups))
         do first = 1, groups%n, strip
            n = min(strip, groups%n - first + 1)
            call integrate(n, groups%lane(first:), groups%key/64, mod(groups%key, 64), p%want, &
                           ends, view, shape, total)
            ! The padding repeats a lane, with the same result.
            do c = 1, components(p%want)
               do i = 1, n
                  p%k(groups%lane(first + i - 1), c) = total(i, c)
               end do
            end do
         end do
      end do
   end subroutine set_far_field

   pure subroutine integrate(n, lane, across, round, want, ends, view, shape, total)
      integer, intent(in) :: n, lane(n), across, round, want
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(fan_shape), intent(in) :: shape
      real(wp), intent(out) :: total(strip, 7)
      type(line_ends) :: line
      real(wp), dimension(strip) :: rho, centre, half, inner, width, along, aside, depth
      real(wp), dimension(strip) :: sin_c, cos_c, sin_x, cos_x, apex_x, apex_y
      real(wp), dimension(strip) :: ex, ey, sweep, dx, dy, area
      real(wp) :: x(max_nodes), weight(max_nodes), s, c, r
      integer :: i, j, m

      call gather_ends(n, lane, ends, line)
      rho(:n) = view%rho(lane)
      centre(:n) = view%centre(lane)
      half(:n) = view%half(lane)
      inner(:n) = shape%inner(lane)
      width(:n) = shape%width(lane)
      along(:n) = shape%apex_along(lane)
      aside(:n) = shape%apex_across(lane)
      depth(:n) = shape%depth(lane)
      call sin_cos(n, 0.5_wp, centre, sin_c, cos_c)
      do i = 1, n
         c = 1 - 2*sin_c(i)**2
         s = 2*sin_c(i)*cos_c(i)
         apex_x(i) = along(i)*c - aside(i)*s
         apex_y(i) = along(i)*s + aside(i)*c
      end do
      total(:n, :components(want)) = 0
      call rule_nodes(view%closed, round, x, weight)
      weight = merge(1.0_wp, 0.5_wp, view%closed)*weight
      do j = 1, round
         call sin_cos(n, 0.5_wp*x(j), half, sin_x, cos_x)
         do i = 1, n
            s = sin_c(i)*cos_x(i) + cos_c(i)*sin_x(i)
            c = cos_c(i)*cos_x(i) - sin_c(i)*sin_x(i)
            ex(i) = 1 - 2*s*s
            ey(i) = 2*s*c
            sweep(i) = weight(j)*half(i) &
                       *abs(depth(i) + 2*sin_x(i)*(along(i)*sin_x(i) - aside(i)*cos_x(i)))
         end do
         do m = 1, across
            s = 0.5_wp*(1 + gauss_node(m, across))
            do i = 1, n
               r = inner(i) + s*width(i)
               dx(i) = rho(i) - r*ex(i) - (1 - s)*apex_x(i)
               dy(i) = -r*ey(i) - (1 - s)*apex_y(i)
               area(i) = gauss_weight(m, across)*r*sweep(i)
            end do
            call add_lines(n, want, line, dx, dy, area, total)
         end do
      end do
   end subroutine integrate
end module fan
