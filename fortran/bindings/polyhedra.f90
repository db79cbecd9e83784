!> The polyhedron as f2py sees it: flat routines that match polyhedra.pyf.
!>
!> What `prepare_polyhedron` works out lies in an array of reals, which Python only keeps.
module polyhedron_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_double, c_int8_t, c_ptr, c_loc, c_f_pointer
   use polyhedron_data, only: mesh, edge_data, describe_face, describe_edge
   use polyhedron_series, only: describe_solid
   use polyhedron_sweep, only: sweep_polyhedron, pose_length
   implicit none (type, external)
   private
   public :: polyhedron_length, prepare_polyhedron, add_polyhedron

contains

   !> How many reals the solid, the faces and the edges take, each with those before it.
   pure function room_ends(nf, ne)
      integer, intent(in) :: nf, ne
      integer :: room_ends(3)
      type(mesh) :: body

      room_ends(1) = ceiling(storage_size(body%solid)/64.0_c_double)
      room_ends(2) = room_ends(1) + nf*ceiling(storage_size(body%faces)/64.0_c_double)
      room_ends(3) = room_ends(2) + ne*ceiling(storage_size(body%edges)/64.0_c_double)
   end function room_ends

   subroutine lay_out(nf, ne, length, address, body)
      integer, intent(in) :: nf, ne, length
      type(c_ptr), intent(in) :: address
      type(mesh), intent(inout) :: body
      real(c_double), pointer :: room(:)
      integer :: ends(3)

      call c_f_pointer(address, room, [length])
      ends = room_ends(nf, ne)
      call c_f_pointer(c_loc(room(1)), body%solid)
      call c_f_pointer(c_loc(room(ends(1) + 1)), body%faces, [nf])
      call c_f_pointer(c_loc(room(ends(2) + 1)), body%edges, [ne])
   end subroutine lay_out

   subroutine polyhedron_length(nf, ne, length) bind(c)
      integer(c_int), intent(in) :: nf, ne
      integer(c_int), intent(out) :: length  !! of the array

      length = maxval(room_ends(nf, ne))
   end subroutine polyhedron_length

   subroutine prepare_polyhedron(nv, nf, ne, vertices, corners, ends, length, room) bind(c)
      integer(c_int), intent(in) :: nv, nf, ne, length
      real(c_double), intent(in) :: vertices(3, nv)
      integer(c_int), intent(in) :: corners(3, nf), ends(4, ne)  !! from 1; see describe_edge
      real(c_double), intent(inout), target :: room(length)
      type(mesh) :: body
      type(edge_data) :: edge
      integer :: i, folded

      call lay_out(nf, ne, length, c_loc(room), body)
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
   subroutine add_polyhedron(quantity, nv, nf, ne, per_metre, vertices, length, room, &
                             count, tiles, n, poses, moments, interior, m, points, values, res, &
                             on_edge) bind(c)
      integer(c_int), intent(in) :: quantity, nv, nf, ne, length, count, n, m, values
      real(c_double), intent(in) :: per_metre
      real(c_double), intent(in), target :: vertices(3, nv), room(length)
      integer(c_int), intent(in) :: tiles(count)
      real(c_double), intent(in) :: poses(pose_length, n), moments(3, n), interior(n), points(3, m)
      real(c_double), intent(inout) :: res(values)
      integer(c_int8_t), intent(inout) :: on_edge(m)
      type(mesh) :: body

      body%vertices => vertices
      call lay_out(nf, ne, length, c_loc(room), body)
      call sweep_polyhedron(quantity, body, per_metre, tiles, poses, moments, interior, points, &
                            res, on_edge)
   end subroutine add_polyhedron
end module polyhedron_bindings
