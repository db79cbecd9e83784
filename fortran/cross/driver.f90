!> Runs the kernels without Python, for tools/cross/test_cross.py. It answers each request in the
!> file `requests` with one in `answers`, both in the working folder.
program driver
   use, intrinsic :: iso_fortran_env, only: int8, iostat_end
   use kinds, only: wp
   use kernel_bindings, only: initialise, pack_tiles, evaluate
   use polyhedron_bindings, only: polyhedron_length, prepare_polyhedron, add_polyhedron
   implicit none (type, external)
   integer :: requests, answers, length, status
   integer :: quantity, m, boxed, nv, nf, ne  !! nv is 0 unless the tile is a polyhedron
   real(wp), allocatable :: points(:, :), boxes(:, :), res(:)
   integer(int8), allocatable :: on_edge(:)

   call initialise(length)
   open (newunit=requests, file="requests", access="stream", action="read")
   open (newunit=answers, file="answers", access="stream", action="write", status="replace")
   do
      read (requests, iostat=status) quantity, m, boxed, nv, nf, ne
      if (status == iostat_end) exit
      if (status /= 0) error stop "a request cannot be read"
      allocate (points(3, m), boxes(3, boxed), res(9*m), on_edge(m))
      read (requests) points, boxes
      if (nv == 0) then
         call run_tile()
      else
         call run_polyhedron()
      end if
      write (answers) res
      deallocate (points, boxes, res, on_edge)
   end do
   close (answers)

contains

   subroutine run_tile()
      integer :: tile_type(1), use_sym(1), idle, cost, fault, culprit
      real(wp), dimension(3) :: center_pos, dev_center, edges, offset, rot, sym_op, m_in, moments
      real(wp) :: vertices(12), table(length)

      read (requests) tile_type, center_pos, dev_center, edges, vertices, offset, rot, use_sym, &
         sym_op, m_in
      call pack_tiles(1, tile_type, center_pos, dev_center, edges, vertices, offset, rot, use_sym, &
                      sym_op, m_in, length, table, moments, idle, cost, fault, culprit)
      if (fault /= 0) error stop "a tile was refused"
      call evaluate(quantity, length, 1, m, table, moments, [0.0_wp], points, boxed, boxes, &
                    size(res), res, on_edge)
   end subroutine run_tile

   !> Its unit of length is the metre.
   subroutine run_polyhedron()
      integer :: corners(3, nf), ends(4, ne), needed
      real(wp) :: vertices(3, nv), pose(15), moment(3)
      real(wp), allocatable :: room(:)

      read (requests) corners, ends, vertices, pose, moment
      call polyhedron_length(nf, ne, needed)
      allocate (room(needed), source=0.0_wp)
      call prepare_polyhedron(nv, nf, ne, vertices, corners, ends, needed, room)
      res = 0
      on_edge = 0
      call add_polyhedron(quantity, nv, nf, ne, 1.0_wp, vertices, needed, room, 1, [1], 1, pose, &
                          moment, [0.0_wp], m, points, size(res), res, on_edge)
   end subroutine run_polyhedron
end program driver
