!> The circ piece and its inverse: an arc within one quadrant, and two axis-parallel sides that
!> meet inside or outside its circle. The kernel's frame puts the arc in the first quadrant,
!> where it runs from (x1, y1) up and left to (x2, y2).
module circ_piece
   use kinds, only: wp, pi, two_pi, eps
   use pairs, only: batch, pair_batch, want_inside, components
   use shapes, only: tile_input, tile_shape, set_extent, circ_piece_kernel, no_fault, &
                     arc_crosses_axis, negative_inner_radius
   use node_counts, only: arc_nodes, line_nodes
   use extrusion, only: z_range, view_along_z, locate, finish, far_ratio, area_decay
   use polar, only: polar_view, view_sector, turn_back, principal_angle
   use sides, only: side_view, add_side
   use arc_rule, only: arc_view
   use arcs, only: add_arc, outline_decay, squared_depth
   use fan, only: fan_shape, rule_keys, set_far_field
   use segment_shape, only: extent_fault
   implicit none (type, external)
   private
   public :: describe_circ_piece, circ_piece_field

   !> Columns of the shape. (xm, ym) is the middle of the chord, (wx, wy) are the sides'
   !> lengths, and `bulge` is 1 for the piece inside the circle and -1 for the inverted one.
   integer, parameter :: radius = 1, z0 = 2, dz = 3, xm = 4, ym = 5, wx = 6, wy = 7, &
                         depth = 8, theta0 = 9, half = 10, slack = 11, bulge = 12

contains

   pure subroutine describe_circ_piece(tile, inverted, shape)
      type(tile_input), intent(in) :: tile
      logical, intent(in) :: inverted
      type(tile_shape), intent(out) :: shape
      real(wp), parameter :: overhang = 5.0e-7_wp  !! past an axis: the rounding of single precision
      real(wp), parameter :: quarter_rest = 6.123233995736766e-17_wp
      real(wp) :: r, t, h, side

      r = tile%center_pos(1) + tile%dev_center(1)/2
      h = tile%dev_center(2)/2
      t = principal_angle(tile%center_pos(2))
      shape%quarter_turns = floor(t/(pi/2))
      t = (t - shape%quarter_turns*(pi/2)) - shape%quarter_turns*quarter_rest
      shape%fault = extent_fault(tile)
      if (shape%fault == no_fault .and. r < 0) shape%fault = negative_inner_radius
      if (shape%fault == no_fault .and. h - min(t, pi/2 - t) > overhang) then
         shape%fault = arc_crosses_axis
      end if
      h = min(h, t, pi/2 - t)
      if (shape%fault /= no_fault .or. min(r, h, tile%dev_center(3)) <= 0) return
      shape%kernel = circ_piece_kernel
      call set_extent(shape, [r, r, abs(tile%center_pos(3)) + tile%dev_center(3)/2])
      side = merge(-1, 1, inverted)
      shape%count = bulge
      shape%values(radius:depth) = shape%per_metre*[r, tile%center_pos(3), tile%dev_center(3), &
         r*cos(h)*cos(t), r*cos(h)*sin(t), 2*r*sin(h)*sin(t), 2*r*sin(h)*cos(t), &
         r*(2*sin(h/2)**2 + side*sin(h)*sin(2*t))]
      shape%values(theta0:bulge) = [t, h, min(4*eps*(abs(tile%center_pos(2)) + 1), h/2), side]
      shape%thinnest(:2) = minval(shape%values(wx:wy))/shape%per_metre
      shape%thinnest(3) = tile%dev_center(3)
   end subroutine describe_circ_piece

   subroutine circ_piece_field(p)
      type(pair_batch), intent(inout) :: p
      type(z_range), allocatable :: x, y, z
      type(polar_view), allocatable :: view
      type(arc_view), allocatable :: arc
      real(wp) :: share(batch), loss(batch), decay(batch), rounding(batch)
      integer :: key(batch), i, n

      allocate (x, y, z, view, arc)
      n = p%n
      rounding(:n) = min(p%rounding(:n, 1) + p%shape(:n, slack)*p%shape(:n, radius), &
                         0.25_wp*p%shape(:n, wx), 0.25_wp*p%shape(:n, wy))
      call view_along_z(n, p%shape(:, xm), p%shape(:, wx), p%x, rounding, x)
      call view_along_z(n, p%shape(:, ym), p%shape(:, wy), p%y, rounding, y)
      call view_along_z(n, p%shape(:, z0), p%shape(:, dz), p%z, p%rounding(:, 3), z)
      call view_sector(p, p%shape(:, theta0), p%shape(:, half), p%shape(:, slack), view)
      do i = 1, n
         arc%radius(i) = p%shape(i, radius)
         arc%beyond(i) = view%rho(i) - arc%radius(i)
         arc%beyond(i) = merge(0.0_wp, arc%beyond(i), abs(arc%beyond(i)) <= p%rounding(i, 1))
         share(i) = merge(x%level(i)*y%level(i), 0.0_wp, p%shape(i, bulge)*arc%beyond(i) < 0)
      end do
      do i = 1, n
         if (arc%beyond(i) == 0) call place_on_circle(p, i, view, x, y, share(i))
      end do
      call locate(p, z, share)
      if (p%want == want_inside) return
      call plan_far_field(p, x, y, z, key, loss)
      if (minval(key(:n)) == 0) then
         p%k(:n, :components(p%want)) = 0
         arc%outward(:n) = (1 - min(key(:n), 1))*p%shape(:n, bulge)
         call outline_decay(p, loss, decay)
         call add_arc(p, z, view, arc, decay)
         call add_straight_sides(p, view, x, y, z)
      end if
      if (maxval(key(:n)) > 0) call set_area(p, z, view, key)
      call turn_back(p, view)
      call finish(p)
   end subroutine circ_piece_field

   !> For a point on the circle. At an end of the arc, the sides are made to agree with the arc.
   pure subroutine place_on_circle(p, i, view, x, y, share)
      type(pair_batch), intent(in) :: p
      integer, intent(in) :: i
      type(polar_view), intent(in) :: view
      type(z_range), intent(inout) :: x, y
      real(wp), intent(out) :: share
      real(wp) :: corner
      logical :: inverted

      inverted = p%shape(i, bulge) < 0
      if (view%share(i) == 0.5_wp) then
         if (view%t1(i) == 0) then
            corner = pi/2 - (p%shape(i, theta0) - p%shape(i, half))
            x%a(i) = -x%dz(i)
            y%a(i) = 0
         else
            corner = p%shape(i, theta0) + p%shape(i, half)
            x%a(i) = 0
            y%a(i) = -y%dz(i)
         end if
         x%b(i) = x%a(i) + x%dz(i)
         y%b(i) = y%a(i) + y%dz(i)
         share = max(merge(pi/2 - corner, corner, inverted), 0.0_wp)/two_pi
      else if (inverted .and. (x%b(i) == 0 .or. y%b(i) == 0)) then
         share = 0  ! in a cusp, on the arc and on a side at once
      else
         share = view%share(i)/2
      end if
   end subroutine place_on_circle

   pure subroutine plan_far_field(p, x, y, z, key, loss)
      type(pair_batch), intent(in) :: p
      type(z_range), intent(in) :: x, y, z
      integer, intent(out) :: key(batch)
      real(wp), intent(out) :: loss(batch)  !! how far the outline's terms exceed their sum
      real(wp), dimension(batch) :: distance2, reach, depth2, decay, far, centre, longest
      integer :: across(batch), round(batch), n

      n = p%n
      distance2(:n) = x%gap2(:n) + y%gap2(:n) + z%gap2(:n)
      reach(:n) = sqrt(distance2(:n))
      loss(:n) = 1.5_wp*reach(:n)*(x%dz(:n) + y%dz(:n))/(x%dz(:n)*y%dz(:n))
      far(:n) = loss(:n) - far_ratio
      loss(:n) = loss(:n) + 3  ! the arc and the sides cancel at the sharp corners
      key(:n) = 0
      if (count(far(:n) > 0) == 0) return
      ! At worst the point lies straight out from the middle of the arc.
      reach(:n) = reach(:n) + p%shape(:n, radius)
      centre(:n) = 0
      decay(:n) = area_decay
      longest(:n) = max(x%dz(:n), y%dz(:n))
      call squared_depth(n, distance2, reach, p%shape(:, radius), depth2)
      call arc_nodes(n, decay, centre, p%shape(:, half), depth2, round)
      round(:n) = round(:n) + 1  ! the weight is close to a parabola in the angle
      call line_nodes(n, area_decay, 1, longest, distance2, across)
      call rule_keys(n, far, across, round, key)
   end subroutine plan_far_field

   !> The sides' directions are given in the point's frame, like the arc's.
   pure subroutine add_straight_sides(p, view, x, y, z)
      type(pair_batch), intent(inout) :: p
      type(polar_view), intent(in) :: view
      type(z_range), intent(in) :: x, y, z

      call add_straight_side(p, z, x, y, view%cos_phi, view%sin_phi, -1.0_wp)
      call add_straight_side(p, z, y, x, view%sin_phi, view%cos_phi, 1.0_wp)
   end subroutine add_straight_sides

   pure subroutine add_straight_side(p, z, along, across, tx, ty, hand)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: z, along, across
      real(wp), intent(in) :: tx(batch), ty(batch)
      real(wp), intent(in) :: hand  !! -1 for the side along x, 1 for that along y
      type(side_view) :: side
      real(wp) :: b
      integer :: i

      ! The inverted piece has the opposite side of the rectangle, run through backwards.
      do i = 1, p%n
         b = p%shape(i, bulge)
         side%tx(i) = b*tx(i)
         side%ty(i) = b*hand*ty(i)
         side%u1(i) = min(b*along%a(i), b*along%b(i))
         side%u2(i) = max(b*along%a(i), b*along%b(i))
         side%length(i) = along%dz(i)
         side%height(i) = hand*min(b*across%a(i), b*across%b(i))
      end do
      call add_side(p, z, side, hand)
   end subroutine add_straight_side

   subroutine set_area(p, z, view, key)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: z
      type(polar_view), intent(in) :: view
      integer, intent(in) :: key(batch)
      type(fan_shape) :: shape
      integer :: i

      do i = 1, p%n
         shape%inner(i) = 0
         shape%width(i) = p%shape(i, radius)
         shape%depth(i) = p%shape(i, depth)
         shape%apex_along(i) = p%shape(i, radius) - p%shape(i, depth)
         shape%apex_across(i) = 0.5_wp*p%shape(i, bulge)*(p%shape(i, wx)**2 - p%shape(i, wy)**2) &
                                /sqrt(p%shape(i, wx)**2 + p%shape(i, wy)**2)
      end do
      call set_far_field(p, z, view, shape, key)
   end subroutine set_area
end module circ_piece
