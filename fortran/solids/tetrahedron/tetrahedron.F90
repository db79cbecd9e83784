!> The tetrahedron: four uniformly charged triangles, in closed form.
module tetrahedron
   use kinds, only: wp, eps
   use wide_kinds, only: extended_works, quadruple
   use pairs, only: batch, pair_batch, want_inside
   use shapes, only: tile_input, tile_shape, set_extent, tetrahedron_kernel
   use grouping, only: lane_groups, group_lanes, next_group
   use tetrahedron_layout, only: corner, near, far, remote, starts_at
   use tetrahedron_double, only: sum_in_double => sum_faces
   use tetrahedron_extended, only: sum_in_extended => sum_faces
   use tetrahedron_quad, only: sum_in_quadruple => sum_faces
   use tetrahedron_twofold, only: sum_in_twofold => sum_faces, six_volumes
   implicit none (type, external)
   private
   public :: describe_tetrahedron, tetrahedron_field

   !> The checked build does without, to test what a compiler without them would give.
#ifdef NO_WIDE_REALS
   logical, parameter :: wide_reals = .false.
#else
   logical, parameter :: wide_reals = .true.
#endif

contains

   !> The shape is the four corners, in right-handed order. They stay where they are, because
   !> moving them would round them.
   pure subroutine describe_tetrahedron(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape
      real(wp) :: v(3, 4), a(3), b(3), normal(3), reach(3), volume6, blur, widest
      integer :: f

      call set_extent(shape, maxval(abs(tile%vertices), dim=2))
      v = shape%per_metre*tile%vertices
      ! The floor keeps the powers of a thickness in range.
      reach = max(shape%per_metre*shape%extent, 1.0e-8_wp)
      blur = 0
      widest = 0
      do f = 1, 4
         a = v(:, corner(2, f)) - v(:, corner(1, f))
         b = v(:, corner(3, f)) - v(:, corner(1, f))
         normal = a([2, 3, 1])*b([3, 1, 2]) - a([3, 1, 2])*b([2, 3, 1])
         blur = blur + eps*(sum(abs(normal)*reach) + eps*sum(abs(a))*sum(abs(b)))
         widest = max(widest, sum(normal**2))
      end do
      volume6 = sum(normal*(v(:, 1) - v(:, 4)))
      if (abs(volume6) < 1.0e-12_wp*sum(abs(a))*sum(abs(b))) volume6 = six_volumes(v)
      ! Rounding the corners could change the volume by this much, so they lie in one plane.
      if (abs(volume6) <= max(blur, 1.0e-60_wp)) return
      if (volume6 < 0) v = v(:, [1, 2, 4, 3])
      shape%kernel = tetrahedron_kernel
      shape%thinnest = 0.5_wp*abs(volume6)/max(sqrt(widest), abs(volume6))/shape%per_metre
      ! A sliver needs the wider reals.
      shape%cost = merge(32, 2, abs(volume6) < 1.0e-3_wp*(sum(abs(a)) + sum(abs(b)))**3)
      shape%count = 12
      shape%values = [v(:, 1), v(:, 2), v(:, 3), v(:, 4)]
   end subroutine describe_tetrahedron

   !> The faces of a sliver cancel, and so do the terms of a solid angle beside an edge. Each
   !> lane estimates its own rounding error, and is done again with more digits if it has to be.
   subroutine tetrahedron_field(p)
      type(pair_batch), intent(inout) :: p
      type(lane_groups) :: groups
      real(wp) :: centre(3), radius2, distance2
      integer :: key(batch), lane(batch), count, i, j

      do i = 1, p%n
         centre = 0.25_wp*((p%shape(i, 1:3) + p%shape(i, 4:6)) &
                           + (p%shape(i, 7:9) + p%shape(i, 10:12)))
         radius2 = 0
         do j = 0, 9, 3
            radius2 = max(radius2, sum((p%shape(i, j + 1:j + 3) - centre)**2))
         end do
         distance2 = sum(([p%x(i), p%y(i), p%z(i)] - centre)**2)
         key(i) = near + int(merge(1.0_wp, 0.0_wp, distance2 > starts_at(far)*radius2) &
                             + merge(1.0_wp, 0.0_wp, distance2 > starts_at(remote)*radius2))
      end do
      p%inside(:p%n) = 0
      p%on_edge(:p%n) = 0
      call group_lanes(p%n, key, groups)
      do while (next_group(groups))
         if (groups%key /= near .and. p%want == want_inside) exit
         count = groups%count
         lane(:count) = groups%lane(:count)
         call sum_in_double(p, groups%key, count, lane)
         if (count == 0) cycle
         if (extended_works() .and. wide_reals) call sum_in_extended(p, groups%key, count, lane)
         if (count > 0) call sum_in_twofold(p, groups%key, count, lane)
         ! Two more digits, for needles thinner than about 1e-8 of their length.
         if (count == 0 .or. quadruple == wp) cycle
         if (wide_reals) call sum_in_quadruple(p, groups%key, count, lane)
      end do
   end subroutine tetrahedron_field
end module tetrahedron
