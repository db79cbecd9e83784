!> The table of solids. A new solid is one folder, and one line in each routine here.
module catalogue
   use kinds, only: wp
   use pairs, only: batch, pair_batch, want_gradient, xx, yy, zz
   use shapes, only: tile_input, tile_shape, unknown_type, segment_kernel, ring_kernel, &
                     prism_kernel, circ_piece_kernel, sphere_kernel, spheroid_kernel, &
                     ellipsoid_kernel, tetrahedron_kernel, averaged_prism_kernel, coil_kernel, &
                     uniform_kernel, cone_kernel, winding_kernel, closed_winding_kernel, &
                     cylindrical_kernel
   use segment_shape, only: describe_segment
   use segment, only: segment_field
   use prism, only: describe_prism, prism_field
   use circ_piece, only: describe_circ_piece, circ_piece_field
   use tetrahedron, only: describe_tetrahedron, tetrahedron_field
   use sphere, only: sphere_field
   use ellipsoid, only: describe_sphere, describe_spheroid, describe_ellipsoid, ellipsoid_field
   use averaged_prism, only: describe_averaged_prism, averaged_prism_field
   use coil, only: describe_coil, coil_field
   use cone, only: describe_cone, cone_field
   use winding, only: describe_winding, winding_field
   use cylindrical, only: describe_cylindrical, cylindrical_field
   implicit none (type, external)
   private
   public :: describe, run_kernel, run_direct_kernel

contains

   !> Checks a tile, and finds its kernel and what that needs to know.
   pure subroutine describe(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      select case (tile%tile_type)
      case (1); call describe_segment(tile, shape)
      case (2); call describe_prism(tile, shape)
      case (3); call describe_circ_piece(tile, .false., shape)
      case (4); call describe_circ_piece(tile, .true., shape)
      case (5); call describe_tetrahedron(tile, shape)
      case (6); call describe_sphere(tile, shape)
      case (7); call describe_spheroid(tile, shape)
      case (8); call describe_averaged_prism(tile, shape)
      case (9); call describe_cone(tile, shape)
      case (10); call describe_ellipsoid(tile, shape)
      case (101); call describe_coil(tile, shape)
      case (102); shape%kernel = uniform_kernel
      case (201); call describe_winding(tile, shape)
      case (202); call describe_cylindrical(tile, shape)
      case default; shape%fault = unknown_type
      end select
   end subroutine describe

   subroutine run_kernel(kernel, p)
      integer, intent(in) :: kernel
      type(pair_batch), intent(inout) :: p

      select case (kernel)
      case (segment_kernel); call segment_field(p, closed=.false.)
      case (ring_kernel); call segment_field(p, closed=.true.)
      case (prism_kernel); call prism_field(p)
      case (circ_piece_kernel); call circ_piece_field(p)
      case (tetrahedron_kernel); call tetrahedron_field(p)
      case (sphere_kernel); call sphere_field(p)
      case (spheroid_kernel); call ellipsoid_field(p, spheroids=.true.)
      case (ellipsoid_kernel); call ellipsoid_field(p, spheroids=.false.)
      case (averaged_prism_kernel); call averaged_prism_field(p)
      case (coil_kernel); call coil_field(p)
      case (cone_kernel); call cone_field(p)
      case default; call uniform_field(p)
      end select
   end subroutine run_kernel

   !> The last three columns of the shape hold M, as the tile has it.
   subroutine run_direct_kernel(kernel, p, res)
      integer, intent(in) :: kernel
      type(pair_batch), intent(inout) :: p
      !> H and the magnetization at the point, or dH_i/dx_j in column i + 3 (j - 1).
      real(wp), intent(out) :: res(batch, 9)

      select case (kernel)
      case (winding_kernel); call winding_field(p, .false., res)
      case (closed_winding_kernel); call winding_field(p, .true., res)
      case (cylindrical_kernel); call cylindrical_field(p, .false., res)
      case default; call cylindrical_field(p, .true., res)
      end select
   end subroutine run_direct_kernel

   !> An applied field: H = M everywhere.
   pure subroutine uniform_field(p)
      type(pair_batch), intent(inout) :: p

      p%inside(:p%n) = 0
      p%on_edge(:p%n) = 0
      p%k(:p%n, :) = 0
      if (p%want /= want_gradient) p%k(:p%n, [xx, yy, zz]) = 1
   end subroutine uniform_field
end module catalogue
