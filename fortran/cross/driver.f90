!> Runs the kernels without Python, for tools/cross/test_cross.py. It answers each request in the
!> file `requests` with one in `answers`, both in the working folder.
program driver
   use, intrinsic :: iso_fortran_env, only: int8, iostat_end
   use kinds, only: wp
   use kernel_bindings, only: initialise, pack_tiles, evaluate
   implicit none (type, external)
   integer :: requests, answers, length, header(4), status

   call initialise(length)
   open (newunit=requests, file="requests", access="stream", action="read")
   open (newunit=answers, file="answers", access="stream", action="write", status="replace")
   do
      read (requests, iostat=status) header
      if (status == iostat_end) exit
      if (status /= 0) error stop "a request cannot be read"
      call answer(header(1), header(2), header(3), header(4))
   end do
   close (answers)

contains

   !> One tile at m points.
   subroutine answer(quantity, m, boxed, values)
      integer, intent(in) :: quantity, m, boxed, values
      integer :: tile_type(1), use_sym(1), idle, cost, fault, culprit
      real(wp), dimension(3) :: center_pos, dev_center, edges, offset, rot, sym_op, m_in, moments
      real(wp) :: vertices(12), table(length)
      real(wp), allocatable :: points(:, :), boxes(:, :), res(:)
      integer(int8), allocatable :: on_edge(:)

      allocate (points(3, m), boxes(3, boxed), res(values), on_edge(m))
      read (requests) tile_type, center_pos, dev_center, edges, vertices, offset, rot, use_sym, &
         sym_op, m_in, points, boxes
      call pack_tiles(1, tile_type, center_pos, dev_center, edges, vertices, offset, rot, use_sym, &
                      sym_op, m_in, length, table, moments, idle, cost, fault, culprit)
      if (fault /= 0) error stop "a tile was refused"
      call evaluate(quantity, length, 1, m, table, moments, [0.0_wp], points, boxed, boxes, &
                    values, res, on_edge)
      write (answers) res
   end subroutine answer
end program driver
