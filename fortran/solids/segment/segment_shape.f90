!> Checks a cylinder segment, and describes it to its kernel.
module segment_shape
   use, intrinsic :: iso_fortran_env, only: real32
   use kinds, only: wp, two_pi, eps
   use shapes, only: tile_input, tile_shape, set_extent, segment_kernel, ring_kernel, no_fault, &
                     negative_extent, negative_inner_radius, span_above_turn
   use polar, only: principal_angle
   implicit none (type, external)
   private
   public :: describe_segment, extent_fault
   public :: r1, r2, dr, z0, dz, by_thickness, theta0, half, slack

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
end module segment_shape
