!> Runs every tile against every point, a batch of pairs at a time.
module sweep
   use, intrinsic :: iso_c_binding, only: c_f_pointer
   use, intrinsic :: iso_fortran_env, only: int8
   use aligned, only: memory, reserve
   use kinds, only: wp
   use pairs, only: batch, pair_batch, want_inside, want_tensor, want_gradient
   use shapes, only: first_direct_kernel, last_kernel, averaged_prism_kernel, uniform_kernel
   use catalogue, only: run_kernel
   use records, only: record_length, at_kernel, at_mirror
   use frames, only: placement, place_image, load_run, load_points, add_field, &
                     add_magnetization, add_gradient, add_tensor, pad_batch
   use direct, only: sweep_direct
   implicit none (type, external)
   private
   public :: sweep_pairs, field

   !> What to compute. The first three are summed over the tiles.
   integer, parameter :: field = 1, magnetization = 2, gradient = 3, tensor = 4

   !> Consecutive lanes that hold one tile and consecutive points.
   type :: run
      type(placement) :: place
      integer :: tile, first, start, n
   end type run

contains

   subroutine sweep_pairs(quantity, n, m, table, moments, interior, points, boxed, boxes, &
                          res, on_edge)
      integer, intent(in) :: quantity, n, m
      real(wp), intent(in) :: table(record_length, n)
      real(wp), intent(in) :: moments(3, n)  !! each tile's M
      real(wp), intent(in) :: interior(n)  !! 1 to add M inside the tile, giving B/mu0; else 0
      real(wp), intent(in) :: points(3, m)
      integer, intent(in) :: boxed  !! m, or 0 if there are no averaging boxes
      real(wp), intent(in) :: boxes(3, boxed)
      !> Added to: (3, m) for a vector, (3, 3, m) for the gradient, (3, m, 3, n) for tensors.
      real(wp), intent(inout), contiguous :: res(:)
      integer(int8), intent(inout) :: on_edge(m)  !! set to 1 at points on an edge

      type(memory), target :: room
      type(pair_batch), pointer :: p
      type(run), allocatable :: runs(:)
      type(placement) :: place
      logical :: present(0:last_kernel)
      integer :: kernel, tile, image, first, filled, used, count

      call c_f_pointer(reserve(room, storage_size(p)), p)
      allocate (runs(batch))
      p%want = want_tensor
      if (quantity == magnetization) p%want = want_inside
      if (quantity == gradient) p%want = want_gradient
      present = .false.
      do tile = 1, n
         present(int(table(at_kernel, tile))) = .true.
      end do
      filled = 0
      used = 0
      do kernel = 1, last_kernel
         if (.not. present(kernel)) cycle
         if (kernel >= first_direct_kernel) then
            call sweep_direct(kernel, quantity == tensor, p, n, m, table, moments, interior, &
                              points, res, on_edge)
            cycle
         end if
         do tile = 1, n
            if (int(table(at_kernel, tile)) /= kernel) cycle
            if (quantity /= tensor .and. all(moments(:, tile) == 0)) cycle
            do image = 0, merge(7, 0, table(at_mirror, tile) > 0)
               call place_image(table(:, tile), image, place)
               first = 1
               do while (first <= m)
                  count = min(m - first + 1, batch - filled)
                  used = used + 1
                  runs(used) = run(place, tile, first, filled, count)
                  if (first > batch) then  ! every lane has had this tile
                     call load_points(p, filled, count, place, points(:, first:))
                  else
                     call load_run(p, filled, count, table(:, tile), place, points(:, first:))
                  end if
                  if (kernel == averaged_prism_kernel) call load_boxes(runs(used))
                  filled = filled + count
                  first = first + count
                  if (filled == batch) call flush_batch()
               end do
            end do
         end do
         if (filled > 0) call flush_batch()
      end do

   contains

      subroutine load_boxes(r)
         type(run), intent(in) :: r
         integer :: i

         p%box(r%start + 1:r%start + r%n, :) = 0
         do i = 1, min(r%n, boxed)
            p%box(r%start + i, :) = r%place%per_metre*boxes(:, r%first + i - 1)
         end do
      end subroutine load_boxes

      subroutine flush_batch()
         integer :: i, j

         call evaluate_batch(kernel, filled, p)
         do j = 1, used
            call unload(runs(j))
         end do
         if (p%want /= want_inside .and. any_positive(filled, p%on_edge)) then
            do j = 1, used
               do i = 1, runs(j)%n
                  if (p%on_edge(runs(j)%start + i) > 0) on_edge(runs(j)%first + i - 1) = 1
               end do
            end do
         end if
         filled = 0
         used = 0
      end subroutine flush_batch

      subroutine unload(r)
         type(run), intent(in) :: r

         select case (quantity)
         case (field)
            call add_field(p, r%start, r%n, r%place, moments(:, r%tile), interior(r%tile), &
                           res(3*r%first - 2:))
         case (magnetization)
            call add_magnetization(p, r%start, r%n, r%place, moments(:, r%tile), &
                                   res(3*r%first - 2:))
         case (gradient)
            call add_gradient(p, r%start, r%n, r%place, moments(:, r%tile), res(9*r%first - 8:))
         case default
            call add_tensor(p, r%start, r%n, r%place, interior(r%tile), r%first, m, &
                            res(9*m*(r%tile - 1) + 1:))
         end select
      end subroutine unload
   end subroutine sweep_pairs

   pure logical function any_positive(n, x)
      integer, intent(in) :: n
      real(wp), intent(in) :: x(n)

      ! Unlike `any`, `count` has no early exit and so is vectorised.
      any_positive = count(x > 0) > 0
   end function any_positive

   subroutine evaluate_batch(kernel, filled, p)
      integer, intent(in) :: kernel, filled
      type(pair_batch), intent(inout) :: p
      !> Beyond this distance a tile is a dipole to 18 digits, so a point is drawn in along its
      !> ray and the result scaled. Otherwise powers of the distance would overflow.
      real(wp), parameter :: horizon = 2.0_wp**60
      real(wp) :: excess(batch), shrink(batch)
      integer :: i

      call pad_batch(p, filled)
      excess(:p%n) = max(abs(p%x(:p%n)), abs(p%y(:p%n)), abs(p%z(:p%n))) - horizon
      if (kernel == uniform_kernel .or. .not. any_positive(p%n, excess)) then
         call run_kernel(kernel, p)
         return
      end if
      do i = 1, p%n
         shrink(i) = 1
         if (excess(i) > 0) shrink(i) = scale(horizon, -exponent(excess(i) + horizon))
         p%x(i) = shrink(i)*p%x(i)
         p%y(i) = shrink(i)*p%y(i)
         p%z(i) = shrink(i)*p%z(i)
      end do
      call run_kernel(kernel, p)
      do i = 1, p%n
         p%k(i, :) = p%k(i, :)*shrink(i)**merge(4, 3, p%want == want_gradient)
      end do
   end subroutine evaluate_batch
end module sweep
