!> The polyhedron as f2py sees it: flat routines that match polyhedra.pyf.
!>
!> What `prepare_polyhedron` works out lies in three arrays of reals, which Python keeps but never reads.
module polyhedron_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_double, c_int8_t, c_loc, c_f_pointer
   use polyhedron_data, only: mesh, edge_data, describe_face, describe_edge
   use polyhedron_series, only: describe_solid
   use polyhedron_sweep, only: sweep_polyhedron, pose_length
   implicit none (type, external)
   private
   public :: polyhedron_lengths, prepare_polyhedron, add_polyhedron

contains

   !> How many reals a face, an edge and the solid take.
   subroutine polyhedron_lengths(face_length, edge_length, solid_length) bind(c)
      integer(c_int), intent(out) :: face_length, edge_length, solid_length
      type(mesh) :: body

      face_length = (storage_size(body%faces) + 63)/64
      edge_length = (storage_size(body%edges) + 63)/64
      solid_length = (storage_size(body%solid) + 63)/64
   end subroutine polyhedron_lengths

   subroutine prepare_polyhedron(nv, nf, ne, vertices, corners, ends, faces, edges, solid) bind(c)
      integer(c_int), intent(in) :: nv, nf, ne
      real(c_double), intent(in) :: vertices(3, nv)
      integer(c_int), intent(in) :: corners(3, nf), ends(4, ne)  !! from 1; see describe_edge
      real(c_double), intent(inout), target :: faces(*), edges(*), solid(*)
      type(mesh) :: body
      type(edge_data) :: edge
      integer :: i, folded

      call c_f_pointer(c_loc(faces), body%faces, [nf])
      call c_f_pointer(c_loc(edges), body%edges, [ne])
      call c_f_pointer(c_loc(solid), body%solid)
      do i = 1, nf
         body%faces(i) = describe_face(vertices, corners(:, i))
      end do
      folded = 0
      do i = 1, ne
         edge = describe_edge(vertices, body%faces, ends(:, i))
         if (edge%fold > 0) folded = folded + 1
         body%edges(merge(folded, ne + 1 - (i - folded), edge%fold > 0)) = edge
      end do
      call describe_solid(vertices, body%faces, body%solid)
      body%solid%folded = folded
   end subroutine prepare_polyhedron

   !> See sweep_polyhedron.
   subroutine add_polyhedron(quantity, nv, nf, ne, per_metre, vertices, faces, edges, solid, &
                             count, tiles, n, poses, moments, interior, m, points, values, res, &
                             on_edge) bind(c)
      integer(c_int), intent(in) :: quantity, nv, nf, ne, count, n, m, values
      real(c_double), intent(in) :: per_metre
      real(c_double), intent(in), target :: vertices(3, nv), faces(*), edges(*), solid(*)
      integer(c_int), intent(in) :: tiles(count)
      real(c_double), intent(in) :: poses(pose_length, n), moments(3, n), interior(n), points(3, m)
      real(c_double), intent(inout) :: res(values)
      integer(c_int8_t), intent(inout) :: on_edge(m)
      type(mesh) :: body

      body%vertices => vertices
      call c_f_pointer(c_loc(faces), body%faces, [nf])
      call c_f_pointer(c_loc(edges), body%edges, [ne])
      call c_f_pointer(c_loc(solid), body%solid)
      call sweep_polyhedron(quantity, body, per_metre, tiles, poses, moments, interior, points, &
                            res, on_edge)
   end subroutine add_polyhedron
end module polyhedron_bindings
