!> What a solid's `describe` routine is given, and what it returns.
module shapes
   use, intrinsic :: iso_fortran_env, only: int64
   use kinds, only: wp
   use pairs, only: max_values
   implicit none (type, external)
   private
   public :: tile_input, tile_shape, set_extent
   public :: no_kernel, segment_kernel, ring_kernel, prism_kernel, circ_piece_kernel
   public :: tetrahedron_kernel, sphere_kernel, spheroid_kernel, ellipsoid_kernel
   public :: averaged_prism_kernel, coil_kernel, uniform_kernel, cone_kernel
   public :: winding_kernel, closed_winding_kernel, cylindrical_kernel, cylindrical_ring_kernel
   public :: first_direct_kernel, last_kernel
   public :: no_fault, not_finite, unknown_type, negative_extent, negative_inner_radius
   public :: span_above_turn, negative_size, arc_crosses_axis, mirror_sign, mirrored_uniform_field
   public :: coil_current, coil_radii, coil_turns

   !> A batch holds tiles of one kernel. A tile of zero volume has none.
   integer, parameter :: no_kernel = 0, segment_kernel = 1, ring_kernel = 2, prism_kernel = 3, &
                         circ_piece_kernel = 4, tetrahedron_kernel = 5, sphere_kernel = 6, &
                         spheroid_kernel = 7, ellipsoid_kernel = 8, averaged_prism_kernel = 9, &
                         coil_kernel = 10, uniform_kernel = 11, cone_kernel = 12
   !> These have no symmetric tensor, and give the field of their M directly.
   integer, parameter :: winding_kernel = 13, closed_winding_kernel = 14, cylindrical_kernel = 15, &
                         cylindrical_ring_kernel = 16, first_direct_kernel = 13, last_kernel = 16

   !> Status codes. magtense_cyl/engine/faults.py turns them into messages.
   integer, parameter :: no_fault = 0, not_finite = 1, unknown_type = 2, negative_extent = 3, &
                         negative_inner_radius = 4, span_above_turn = 5, negative_size = 6, &
                         arc_crosses_axis = 7, mirror_sign = 8, mirrored_uniform_field = 9, &
                         coil_current = 10, coil_radii = 11, coil_turns = 12

   !> One tile's geometry in metres and radians, all finite.
   type :: tile_input
      integer :: tile_type
      real(wp) :: center_pos(3), dev_center(3), size(3), vertices(3, 4)
   end type tile_input

   type :: tile_shape
      integer :: kernel = no_kernel
      integer :: fault = no_fault
      real(wp) :: extent(3) = 0  !! largest |coordinate| of the solid along each axis, in metres
      real(wp) :: per_metre = 1  !! converts to the tile's unit of length
      real(wp) :: thinnest(3) = huge(1.0_wp)  !! in metres, per axis: faces must stay apart
      integer :: quarter_turns = 0  !! about z, from the local frame to the kernel's
      integer :: cost = 1  !! of a point, roughly, in a segment's; sizes the chunks of work
      integer :: count = 0  !! of values
      real(wp) :: values(max_values) = 0  !! whatever the kernel needs; lengths in the tile's unit
   end type tile_shape

contains

   !> Also chooses the unit of length: a power of two, so that converting is exact.
   pure subroutine set_extent(shape, extent)
      type(tile_shape), intent(inout) :: shape
      real(wp), intent(in) :: extent(3)
      integer(int64), parameter :: exponent_bits = shiftl(2047_int64, 52)

      shape%extent = extent
      shape%per_metre = 1/transfer(iand(transfer(max(maxval(extent), 1.0e-300_wp), 1_int64), &
                                        exponent_bits), 1.0_wp)
   end subroutine set_extent
end module shapes
