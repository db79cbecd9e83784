!> Runs the tiles of a direct kernel against every point. Such a kernel takes M as the tile has it,
!> as a current or on cylindrical axes, and returns the field itself.
module direct
   use, intrinsic :: iso_fortran_env, only: int8
   use kinds, only: wp
   use pairs, only: batch, max_values, pair_batch, want_inside, want_gradient
   use shapes, only: winding_kernel, cylindrical_ring_kernel
   use catalogue, only: run_direct_kernel
   use records, only: record_length, at_kernel, at_mirror
   use frames, only: placement, place_image, load_run, pad_batch
   implicit none (type, external)
   private
   public :: sweep_direct

   !> Consecutive lanes that hold one tile and consecutive points.
   type :: run
      type(placement) :: place
      real(wp) :: interior
      integer :: first, start, n
      integer :: before  !! the entries of the result that precede its first point's
   end type run

contains

   !> See sweep_pairs, whose batch this borrows.
   subroutine sweep_direct(kernel, tensor, p, n, m, table, moments, interior, points, res, on_edge)
      integer, intent(in) :: kernel, n, m
      logical, intent(in) :: tensor  !! each tile's field for each unit M, instead of their sum
      type(pair_batch), intent(inout) :: p
      real(wp), intent(in) :: table(record_length, n), moments(3, n), interior(n), points(3, m)
      real(wp), intent(inout), contiguous :: res(:)
      integer(int8), intent(inout) :: on_edge(m)
      type(run), allocatable :: runs(:)
      real(wp), allocatable :: values(:, :)
      type(placement) :: place
      real(wp) :: source(3)
      integer :: tile, column, image, first, filled, used, count, before, j

      allocate (runs(batch), values(batch, 9))
      filled = 0
      used = 0
      do tile = 1, n
         if (int(table(at_kernel, tile)) /= kernel) cycle
         do column = 1, merge(3, 1, tensor)
            source = merge(merge(1.0_wp, 0.0_wp, [1, 2, 3] == column), moments(:, tile), tensor)
            if (all(source == 0)) cycle
            do image = 0, merge(7, 0, table(at_mirror, tile) > 0)
               call place_image(table(:, tile), image, place)
               first = 1
               do while (first <= m)
                  count = min(m - first + 1, batch - filled)
                  before = merge(9, 3, p%want == want_gradient)*(first - 1)
                  if (tensor) before = before + 3*m*(3*tile + column - 4)
                  used = used + 1
                  runs(used) = run(place, interior(tile), first, filled, count, before)
                  call load_run(p, filled, count, table(:, tile), place, &
                                points(:, first:first + count - 1))
                  do j = 1, 3
                     p%shape(filled + 1:filled + count, max_values - 3 + j) = source(j) &
                        *(1 - 2*poppar(iand(image, int(table(at_mirror, tile)) - 1)))
                  end do
                  filled = filled + count
                  first = first + count
                  if (filled == batch) call flush_batch()
               end do
            end do
         end do
      end do
      if (filled > 0) call flush_batch()

   contains

      subroutine flush_batch()
         integer :: k

         call evaluate_batch(kernel, filled, p, values)
         do k = 1, used
            associate (r => runs(k))
               if (p%want == want_gradient) then
                  call add_gradient(r, values, res(r%before + 1:))
               else if (p%want == want_inside) then
                  call add_vector(r, 0.0_wp, 1.0_wp, values, res(r%before + 1:))
                  cycle
               else
                  call add_vector(r, 1.0_wp, r%interior, values, res(r%before + 1:))
               end if
               where (p%on_edge(r%start + 1:r%start + r%n) > 0)
                  on_edge(r%first:r%first + r%n - 1) = 1
               end where
            end associate
         end do
         filled = 0
         used = 0
      end subroutine flush_batch
   end subroutine sweep_direct

   subroutine evaluate_batch(kernel, filled, p, values)
      integer, intent(in) :: kernel, filled
      type(pair_batch), intent(inout) :: p
      real(wp), intent(inout) :: values(batch, 9)
      !> Beyond this distance only the leading power of it is left, as in sweep.
      real(wp), parameter :: horizon = 2.0_wp**60
      real(wp) :: reach(batch)
      integer :: twos(batch), i, power

      call pad_batch(p, filled)
      if (p%want == want_inside) values(:p%n, :3) = 0
      reach(:p%n) = max(abs(p%x(:p%n)), abs(p%y(:p%n)), abs(p%z(:p%n)))
      if (count(reach(:p%n) > horizon) == 0) then
         call run_direct_kernel(kernel, p, values)
         return
      end if
      twos(:p%n) = min(exponent(horizon) - exponent(reach(:p%n)), 0)
      p%x(:p%n) = scale(p%x(:p%n), twos(:p%n))
      p%y(:p%n) = scale(p%y(:p%n), twos(:p%n))
      p%z(:p%n) = scale(p%z(:p%n), twos(:p%n))
      call run_direct_kernel(kernel, p, values)
      do i = 1, p%n
         power = merge(2, 3, kernel == winding_kernel) + merge(1, 0, p%want == want_gradient)
         if (kernel == cylindrical_ring_kernel .and. p%shape(i, max_values) == 0) power = power + 1
         associate (row => values(i, :merge(9, 3, p%want == want_gradient)))
            row = scale(row, power*twos(i))
         end associate
      end do
   end subroutine evaluate_batch

   !> Adds so much of H and of the magnetization.
   pure subroutine add_vector(r, of_h, of_m, values, field)
      type(run), intent(in) :: r
      real(wp), intent(in) :: of_h, of_m, values(batch, 9)
      real(wp), intent(inout) :: field(3, r%n)
      real(wp) :: v(3), frame(3, 3)
      integer :: i

      frame = r%place%frame
      do i = 1, r%n
         v = of_h*values(r%start + i, :3) + of_m*values(r%start + i, 4:6)
         field(:, i) = field(:, i) + (frame(:, 1)*v(1) + frame(:, 2)*v(2) + frame(:, 3)*v(3))
      end do
   end subroutine add_vector

   pure subroutine add_gradient(r, values, gradient)
      type(run), intent(in) :: r
      real(wp), intent(in) :: values(batch, 9)
      real(wp), intent(inout) :: gradient(3, 3, r%n)
      real(wp) :: frame(3, 3), turned(3, 3), g(9)
      integer :: i, j

      frame = r%place%frame
      do i = 1, r%n
         g = r%place%per_metre*values(r%start + i, :)
         do j = 1, 3
            turned(:, j) = frame(:, 1)*g(3*j - 2) + frame(:, 2)*g(3*j - 1) + frame(:, 3)*g(3*j)
         end do
         ! The caller's arrays are in C order.
         do j = 1, 3
            gradient(j, :, i) = gradient(j, :, i) + (frame(j, 1)*turned(:, 1) &
                                + frame(j, 2)*turned(:, 2) + frame(j, 3)*turned(:, 3))
         end do
      end do
   end subroutine add_gradient
end module direct
