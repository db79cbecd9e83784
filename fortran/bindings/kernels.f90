!> The tuned kernels as f2py sees them: flat routines that match kernels.pyf.
module kernel_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_double, c_int8_t
   use kinds, only: wp
   use gauss, only: tabulate_gauss
   use shapes, only: tile_input, no_fault, not_finite, coil_current, coil_kernel, winding_kernel, &
                     closed_winding_kernel
   use records, only: record_length, pack_record, at_kernel
   use sweep, only: sweep_pairs, field
   implicit none (type, external)
   private
   public :: initialise, pack_tiles, evaluate, field_at_once

contains

   !> Call once, before anything else.
   subroutine initialise(length) bind(c)
      integer(c_int), intent(out) :: length  !! of a tile's record

      call tabulate_gauss()
      length = record_length
   end subroutine initialise

   !> Checks and packs tiles, stopping at the first bad one.
   subroutine pack_tiles(n, tile_type, center_pos, dev_center, edges, vertices, offset, rot, &
                         use_sym, sym_op, magnetization, length, table, moments, &
                         idle, cost, fault, culprit) bind(c)
      integer(c_int), intent(in) :: n
      integer(c_int), intent(in) :: tile_type(n), use_sym(n)
      real(c_double), intent(in) :: center_pos(n, 3), dev_center(n, 3), edges(n, 3)
      real(c_double), intent(in) :: vertices(n, 3, 4)
      real(c_double), intent(in) :: offset(n, 3), rot(n, 3), sym_op(n, 3), magnetization(n, 3)
      integer(c_int), intent(in) :: length  !! as `initialise` gave it
      real(c_double), intent(out) :: table(length, n)
      real(c_double), intent(out) :: moments(3, n)  !! the magnetization, a tile to a column
      integer(c_int), intent(out) :: idle  !! tiles without M, and flat coils with a length
      integer(c_int), intent(out) :: cost  !! of the dearest tile, roughly, in segments
      integer(c_int), intent(out) :: fault  !! a status code of the module `shapes`
      integer(c_int), intent(out) :: culprit  !! the bad tile, counted from 0
      type(tile_input) :: tile
      real(wp) :: place(3), angles(3), signs(3), m(3)
      integer :: i, own_cost

      fault = no_fault
      idle = 0
      cost = 1
      do i = 1, n
         culprit = i - 1
         tile%tile_type = tile_type(i)
         tile%center_pos = center_pos(i, :)
         tile%dev_center = dev_center(i, :)
         tile%size = edges(i, :)
         tile%vertices = vertices(i, :, :)
         place = offset(i, :)
         angles = rot(i, :)
         m = magnetization(i, :)
         moments(:, i) = m
         signs = 1
         if (use_sym(i) /= 0) signs = sym_op(i, :)
         ! Zero times a number is zero unless that is NaN or infinite.
         if (any(0*tile%center_pos + 0*tile%dev_center + 0*tile%size + 0*place + 0*angles + 0*m &
                 + (0*tile%vertices(:, 1) + 0*tile%vertices(:, 2)) &
                 + (0*tile%vertices(:, 3) + 0*tile%vertices(:, 4)) /= 0)) then
            fault = not_finite
            return
         end if
         call pack_record(tile, place, angles, use_sym(i) /= 0, signs, table(:, i), own_cost, &
                          fault)
         if (fault == no_fault .and. any(int(table(at_kernel, i)) &
             == [coil_kernel, winding_kernel, closed_winding_kernel])) then
            if (any(m(:2) /= 0) .and. any(abs(m(:2) - m(3)) > 1.0e-8_wp*abs(m(3)))) then
               fault = coil_current
            end if
         end if
         if (fault /= no_fault) return
         if (all(m == 0) .or. int(table(at_kernel, i)) == coil_kernel .and. tile%size(3) /= 0) then
            idle = idle + 1
         end if
         cost = max(cost, own_cost)
      end do
   end subroutine pack_tiles

   !> See sweep_pairs. The result is overwritten.
   subroutine evaluate(quantity, length, n, m, table, moments, interior, points, boxed, boxes, &
                       values, res, on_edge) bind(c)
      integer(c_int), intent(in) :: quantity, length, n, m, boxed, values
      real(c_double), intent(in) :: table(length, n), moments(3, n), interior(n)
      real(c_double), intent(in) :: points(3, m), boxes(3, boxed)
      real(c_double), intent(out) :: res(values)
      integer(c_int8_t), intent(out) :: on_edge(m)

      res = 0.0_c_double
      on_edge = 0_c_int8_t
      call sweep_pairs(quantity, n, m, table, moments, interior, points, boxed, boxes, res, on_edge)
   end subroutine evaluate

   !> pack_tiles and evaluate in one, for small_call.c. It is 1 if `res` is the whole answer, and 0
   !> if there is too much work, or anything that the user may have to be told.
   integer(c_int) function field_at_once(n, tile_type, center_pos, dev_center, edges, vertices, &
                                         offset, rot, use_sym, sym_op, magnetization, m, points, &
                                         flux, most, res) result(done) bind(c)
      integer(c_int), value, intent(in) :: n, m
      integer(c_int), intent(in) :: tile_type(n), use_sym(n)
      real(c_double), intent(in), dimension(n, 3) :: center_pos, dev_center, edges, offset, rot, &
                                                     sym_op, magnetization
      real(c_double), intent(in) :: vertices(n, 3, 4), points(3, m)
      integer(c_int), value, intent(in) :: flux  !! 1 for B/mu0, 0 for H
      integer(c_int), value, intent(in) :: most  !! pairs, weighted by their cost
      real(c_double), intent(out) :: res(3*m)
      real(wp), allocatable :: table(:, :), moments(:, :), interior(:)
      real(wp) :: no_boxes(3, 0)
      integer(c_int8_t) :: on_edge(m)
      integer :: idle, cost, fault, culprit

      done = 0
      allocate (table(record_length, n), moments(3, n), interior(n))
      call pack_tiles(n, tile_type, center_pos, dev_center, edges, vertices, offset, rot, &
                      use_sym, sym_op, magnetization, record_length, table, moments, &
                      idle, cost, fault, culprit)
      if (fault /= no_fault .or. idle > 0 .or. n*m > most/cost) return
      interior = flux
      call evaluate(field, record_length, n, m, table, moments, interior, points, 0, no_boxes, &
                    3*m, res, on_edge)
      if (all(on_edge == 0)) done = 1
   end function field_at_once
end module kernel_bindings
