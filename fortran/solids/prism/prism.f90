!> The rectangular prism, centred on the origin.
module prism
   use kinds, only: wp
   use pairs, only: batch, strip, pair_batch, want_inside, want_gradient, components
   use shapes, only: tile_input, tile_shape, set_extent, prism_kernel, negative_size
   use gauss, only: gauss_node, gauss_weight
   use node_counts, only: line_nodes
   use grouping, only: lane_groups, group_lanes, next_group
   use extrusion, only: z_range, view_along_z, locate, finish, far_ratio, area_decay
   use lines, only: line_ends, gather_ends, add_lines
   use prism_tensor, only: set_tensor
   use sides, only: side_view, add_side
   use fan, only: rule_keys
   implicit none (type, external)
   private
   public :: describe_prism, prism_field

contains

   !> The shape is the three edge lengths.
   pure subroutine describe_prism(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      if (any(tile%size < 0)) shape%fault = negative_size
      if (any(tile%size <= 0)) return
      shape%kernel = prism_kernel
      call set_extent(shape, tile%size/2)
      shape%thinnest = tile%size
      shape%count = 3
      shape%values(:3) = shape%per_metre*tile%size
   end subroutine describe_prism

   subroutine prism_field(p)
      type(pair_batch), intent(inout) :: p
      real(wp), parameter :: origin(batch) = 0
      type(z_range), allocatable :: x, y, z
      real(wp) :: share(batch), distance2(batch), far(batch)
      integer :: key(batch), along_x(batch), along_y(batch), n

      allocate (x, y, z)
      n = p%n
      call view_along_z(n, origin, p%shape(:, 1), p%x, p%rounding(:, 1), x)
      call view_along_z(n, origin, p%shape(:, 2), p%y, p%rounding(:, 2), y)
      call view_along_z(n, origin, p%shape(:, 3), p%z, p%rounding(:, 3), z)
      share(:n) = x%level(:n)*y%level(:n)
      call locate(p, z, share)
      if (p%want == want_inside) return
      distance2(:n) = x%gap2(:n) + y%gap2(:n) + z%gap2(:n)
      far(:n) = distance2(:n)*(x%dz(:n) + y%dz(:n))**2 - (2*far_ratio*x%dz(:n)*y%dz(:n))**2
      key(:n) = 0
      if (count(far(:n) > 0) > 0) then
         call line_nodes(n, area_decay, 0, x%dz, distance2, along_x)
         call line_nodes(n, area_decay, 0, y%dz, distance2, along_y)
         call rule_keys(n, far, along_x, along_y, key)
      end if
      if (minval(key(:n)) == 0) call set_outline(p, x, y, z)
      if (maxval(key(:n)) > 0) call set_area(p, z, key)
      call finish(p)
   end subroutine prism_field

   pure subroutine set_outline(p, x, y, z)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: x, y, z

      if (p%want == want_gradient) then
         p%k(:p%n, :) = 0
         call add_faces(p, z, x, y, 1.0_wp, 0.0_wp)
         call add_faces(p, z, y, x, 0.0_wp, 1.0_wp)
      else
         call set_tensor(p, x, y, z)
      end if
   end subroutine set_outline

   !> The two faces that run along (tx, ty).
   pure subroutine add_faces(p, z, along, across, tx, ty)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: z, along, across
      real(wp), intent(in) :: tx, ty
      type(side_view) :: side
      integer :: n

      n = p%n
      side%tx(:n) = tx
      side%ty(:n) = ty
      side%u1(:n) = along%a(:n)
      side%u2(:n) = along%b(:n)
      side%length(:n) = along%dz(:n)
      side%height(:n) = (ty - tx)*across%a(:n)
      call add_side(p, z, side, ty - tx)
      side%height(:n) = (ty - tx)*across%b(:n)
      call add_side(p, z, side, tx - ty)
   end subroutine add_faces

   !> Far away: a product rule of rods over the cross-section.
   subroutine set_area(p, z, key)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: z
      integer, intent(in) :: key(batch)
      type(lane_groups) :: groups
      integer :: first

      call group_lanes(p%n, key, groups)
      do while (next_group(groups))
         do first = 1, groups%n, strip
            call set_rods(min(strip, groups%n - first + 1), groups%lane(first:), groups%key/64, &
                          mod(groups%key, 64), z, p)
         end do
      end do
   end subroutine set_area

   pure subroutine set_rods(n, lane, nx, ny, z, p)
      integer, intent(in) :: n, lane(n), nx, ny
      type(z_range), intent(in) :: z
      type(pair_batch), intent(inout) :: p
      type(line_ends) :: line
      real(wp), dimension(strip) :: x, y, half_x, half_y, dx, dy, area
      real(wp) :: total(strip, 7)
      integer :: i, j

      call gather_ends(n, lane, z, line)
      x(:n) = p%x(lane)
      y(:n) = p%y(lane)
      half_x(:n) = 0.5_wp*p%shape(lane, 1)
      half_y(:n) = 0.5_wp*p%shape(lane, 2)
      total(:n, :components(p%want)) = 0
      do i = 1, nx
         dx(:n) = x(:n) - gauss_node(i, nx)*half_x(:n)
         do j = 1, ny
            dy(:n) = y(:n) - gauss_node(j, ny)*half_y(:n)
            area(:n) = (gauss_weight(i, nx)*gauss_weight(j, ny))*half_x(:n)*half_y(:n)
            call add_lines(n, p%want, line, dx, dy, area, total)
         end do
      end do
      ! The padding repeats a lane, with the same result.
      do j = 1, components(p%want)
         do i = 1, n
            p%k(lane(i), j) = total(i, j)
         end do
      end do
   end subroutine set_rods
end module prism
