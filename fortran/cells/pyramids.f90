!> The field within a cell, from the mean potentials of its faces.
!>
!> Each side of a cell has a pyramid, in which the gradient is the cell's mean one, plus a multiple
!> of what that misses at the side. The multiple gives a box the energy of the divergence-free
!> fields that vary linearly. The cell's own potential is always that at which no flux is lost.
!>
!> Sides are sorted by cell, and `first` has the first of each, from 0.
module pyramids
   use, intrinsic :: iso_fortran_env, only: int64
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: describe_pyramids, cell_matrices, cell_fields, cell_outflows, table_rows

   !> Rows of the table, three each but for the last.
   integer, parameter :: mean = 1, lean = 4, arm = 7, volume = 10, table_rows = 10

contains

   pure subroutine describe_pyramids(first, cell_volume, area, normal, side_arm, table)
      integer, intent(in) :: first(:)
      real(wp), intent(in) :: cell_volume(:), area(:), normal(:, :), side_arm(:, :)
      real(wp), intent(out) :: table(:, :)
      real(wp) :: share, depth
      integer :: c, i

      do c = 1, size(cell_volume)
         share = 0
         do i = first(c) + 1, first(c + 1)
            share = share + area(i)*dot_product(normal(:, i), side_arm(:, i))/cell_volume(c)
         end do
         do i = first(c) + 1, first(c + 1)
            depth = dot_product(normal(:, i), side_arm(:, i))
            table(mean:mean + 2, i) = normal(:, i)*(area(i)/cell_volume(c))
            table(lean:lean + 2, i) = normal(:, i)*(sqrt(3*share)/depth)
            table(arm:arm + 2, i) = side_arm(:, i)
            table(volume, i) = area(i)*depth/share
         end do
      end do
   end subroutine describe_pyramids

   pure real(wp) function dot(a, b)
      real(wp), intent(in) :: a(3), b(3)

      dot = a(1)*b(1) + a(2)*b(2) + a(3)*b(3)
   end function dot

   pure function times(x, v)
      real(wp), intent(in) :: x(3, 3), v(3)
      real(wp) :: times(3)

      times = x(:, 1)*v(1) + x(:, 2)*v(2) + x(:, 3)*v(3)
   end function times

   !> That in each pyramid, from the rises of the potential from the cell to its sides.
   pure subroutine gradients(k, t, rise, g)
      integer, intent(in) :: k
      real(wp), intent(in) :: t(table_rows, k), rise(k)
      real(wp), intent(out) :: g(3, k)
      real(wp) :: whole(3)
      integer :: i

      whole = 0
      !GCC$ novector
      do i = 1, k
         whole = whole + rise(i)*t(mean:mean + 2, i)
      end do
      !GCC$ novector
      do i = 1, k
         g(:, i) = whole + (rise(i) - dot(whole, t(arm, i)))*t(lean:lean + 2, i)
      end do
   end subroutine gradients

   !> The flux out of each side: the transpose of `gradients`, weighted by volume.
   pure subroutine outflows(k, t, v, flux)
      integer, intent(in) :: k
      real(wp), intent(in) :: t(table_rows, k), v(3, k)
      real(wp), intent(out) :: flux(k)
      real(wp) :: whole(3)
      integer :: i

      whole = 0
      !GCC$ novector
      do i = 1, k
         flux(i) = t(volume, i)*dot(v(:, i), t(lean, i))
         whole = whole + (t(volume, i)*v(:, i) - flux(i)*t(arm:arm + 2, i))
      end do
      !GCC$ novector
      do i = 1, k
         flux(i) = flux(i) + dot(whole, t(mean, i))
      end do
   end subroutine outflows

   pure subroutine cell_outflows(first, table, vectors, flux)
      integer, intent(in) :: first(:)
      real(wp), intent(in), contiguous :: table(:, :), vectors(:, :)
      real(wp), intent(out), contiguous :: flux(:)
      integer :: c, i

      do c = 1, size(first) - 1
         i = first(c) + 1
         call outflows(first(c + 1) - first(c), table(:, i:), vectors(:, i:), flux(i:))
      end do
   end subroutine cell_outflows

   !> For each cell, the matrix from the potentials of its faces to the flux of B/mu0 into them.
   pure subroutine cell_matrices(first, table, x, values)
      integer, intent(in) :: first(:)
      real(wp), intent(in), contiguous :: table(:, :)
      real(wp), intent(in), contiguous :: x(:, :, :)  !! the susceptibility at each side; symmetric
      real(wp), intent(out), contiguous :: values(:)
      real(wp), allocatable :: g(:, :), work(:)
      integer(int64) :: at
      integer :: c, k

      k = maxval(first(2:) - first(:size(first) - 1))
      allocate (g(3, k), work(k))
      at = 1
      do c = 1, size(first) - 1
         k = first(c + 1) - first(c)
         call one_matrix(k, table(:, first(c) + 1:), x(:, :, first(c) + 1:), g, work, values(at:))
         at = at + k*k
      end do
   end subroutine cell_matrices

   pure subroutine one_matrix(k, t, x, g, sums, matrix)
      integer, intent(in) :: k
      real(wp), intent(in) :: t(table_rows, k), x(3, 3, k)
      real(wp), intent(out) :: g(3, k), sums(k), matrix(k, k)
      real(wp) :: total
      integer :: i, j

      do j = 1, k
         !GCC$ novector
         do i = 1, k
            g(:, i) = t(mean:mean + 2, j) + (merge(1, 0, i == j) - dot(t(mean, j), t(arm, i))) &
                      *t(lean:lean + 2, i)
            g(:, i) = g(:, i) + times(x(:, :, i), g(:, i))
         end do
         call outflows(k, t, g, matrix(:, j))
         sums(j) = sum(matrix(:, j))
      end do
      total = 1/sum(sums)
      do j = 1, k
         !GCC$ novector
         do i = j, k
            matrix(i, j) = matrix(i, j) - sums(i)*(sums(j)*total)
            matrix(j, i) = matrix(i, j)
         end do
         ! Iron would multiply the flux that rounding leaves of a constant potential.
         matrix(j, j) = 0
         matrix(j, j) = -sum(matrix(:, j))
      end do
   end subroutine one_matrix

   !> H and M = m0 + x H at each side.
   pure subroutine cell_fields(first, face, table, x, m0, jumps, potential, h, m)
      integer, intent(in), contiguous :: first(:), face(:)
      real(wp), intent(in), contiguous :: table(:, :), x(:, :, :), m0(:, :), potential(0:)
      real(wp), intent(in), contiguous :: jumps(:)  !! what each side adds to its rise
      real(wp), intent(out), contiguous :: h(:, :), m(:, :)
      real(wp), allocatable :: fall(:), ones(:)
      integer :: c, k, i, j

      k = maxval(first(2:) - first(:size(first) - 1))
      allocate (fall(k), ones(k), source=1.0_wp)
      do c = 1, size(first) - 1
         k = first(c + 1) - first(c)
         i = first(c) + 1
         !GCC$ novector
         do j = 1, k
            fall(j) = (potential(face(i)) - potential(face(i + j - 1))) - jumps(i + j - 1)
         end do
         call gradients(k, table(:, i:), fall, h(:, i:))
         call gradients(k, table(:, i:), ones, m(:, i:))
         call balance(k, table(:, i:), x(:, :, i:), m0(:, i:), h(:, i:), m(:, i:))
      end do
   end subroutine cell_fields

   pure subroutine balance(k, t, x, m0, h, m)
      integer, intent(in) :: k
      real(wp), intent(in) :: t(table_rows, k), x(3, 3, k), m0(3, k)
      real(wp), intent(inout) :: h(3, k)
      real(wp), intent(inout) :: m(3, k)  !! on entry, the H of a unit potential of the cell
      real(wp) :: b(3), lost, conductance
      integer :: i

      lost = 0
      conductance = 0
      !GCC$ novector
      do i = 1, k
         b = m(:, i) + times(x(:, :, i), m(:, i))
         lost = lost + t(volume, i)*(dot(b, h(:, i)) + dot(m(:, i), m0(:, i)))
         conductance = conductance + t(volume, i)*dot(b, m(:, i))
      end do
      !GCC$ novector
      do i = 1, k
         h(:, i) = h(:, i) - (lost/conductance)*m(:, i)
         m(:, i) = m0(:, i) + times(x(:, :, i), h(:, i))
      end do
   end subroutine balance
end module pyramids
