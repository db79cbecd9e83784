!> A tile, checked and packed into one column of reals, which Python keeps between calls.
module records
   use kinds, only: wp, eps
   use pairs, only: max_values
   use shapes, only: tile_input, tile_shape, no_fault, mirror_sign, mirrored_uniform_field, &
                     uniform_kernel
   use catalogue, only: describe
   implicit none (type, external)
   private
   public :: record_length, pack_record, at_kernel, at_count
   public :: at_per_metre, at_offset, at_frame, at_rounding, at_mirror, at_shape

   !> Where each item starts. The frame takes the kernel's axes to the global ones. The mirror
   !> item is 0 without images, else 1 plus bits 0, 1, 2 for a sign of -1 across x, y, z.
   integer, parameter :: at_kernel = 1, at_count = 2, at_per_metre = 3, at_mirror = 4, &
                         at_offset = 5, at_frame = 8, at_rounding = 17, at_shape = 20
   integer, parameter :: record_length = at_shape + max_values - 1

contains

   pure subroutine pack_record(tile, offset, rot, mirrored, sym_op, record, cost, fault)
      type(tile_input), intent(in) :: tile
      real(wp), intent(in) :: offset(3), rot(3)
      logical, intent(in) :: mirrored
      real(wp), intent(in) :: sym_op(3)  !! signs for the planes xy, xz, yz
      real(wp), intent(out) :: record(record_length)
      integer, intent(out) :: cost, fault  !! see tile_shape
      type(tile_shape) :: shape
      real(wp) :: frame(3, 3), magnitude(3), column(3)
      integer :: turn

      call describe(tile, shape)
      fault = shape%fault
      cost = merge(8, 1, mirrored)*shape%cost
      record(at_mirror) = 0
      if (fault == no_fault .and. mirrored) then
         if (any(abs(sym_op) /= 1)) fault = mirror_sign
         if (shape%kernel == uniform_kernel) fault = mirrored_uniform_field
         record(at_mirror) = 1 + sum([4, 2, 1], mask=sym_op < 0)
      end if
      ! A coordinate is rounded relative to all the terms that made it.
      if (all(rot == 0)) then
         frame = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
         magnitude = abs(offset) + shape%extent
         magnitude(:2) = maxval(magnitude(:2))
      else
         frame = rotation(rot)
         magnitude = sum(abs(offset)) + maxval(shape%extent)
      end if
      do turn = 1, modulo(shape%quarter_turns, 4)
         column = frame(:, 1)
         frame(:, 1) = frame(:, 2)
         frame(:, 2) = -column
      end do
      record(at_kernel) = shape%kernel
      record(at_count) = shape%count
      record(at_per_metre) = shape%per_metre
      record(at_offset:at_offset + 2) = offset
      record(at_frame:at_frame + 8) = [frame(:, 1), frame(:, 2), frame(:, 3)]
      record(at_rounding:at_rounding + 2) = shape%per_metre*min(8*eps*magnitude, shape%thinnest/4)
      record(at_shape:) = shape%values
   end subroutine pack_record

   !> Rx(rot(1)) Ry(rot(2)) Rz(rot(3)).
   pure function rotation(rot) result(r)
      real(wp), intent(in) :: rot(3)
      real(wp) :: r(3, 3), c(3), s(3)
      integer :: i

      c = 1
      s = 0
      ! The condition also keeps the compiler from using the less accurate vector sine.
      do i = 1, 3
         if (rot(i) == 0) cycle
         c(i) = cos(rot(i))
         s(i) = sin(rot(i))
      end do
      r(1, :) = [c(2)*c(3), -c(2)*s(3), s(2)]
      r(2, :) = [c(1)*s(3) + s(1)*s(2)*c(3), c(1)*c(3) - s(1)*s(2)*s(3), -s(1)*c(2)]
      r(3, :) = [s(1)*s(3) - c(1)*s(2)*c(3), s(1)*c(3) + c(1)*s(2)*s(3), c(1)*c(2)]
   end function rotation
end module records
