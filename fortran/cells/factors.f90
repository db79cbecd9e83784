!> L D L^T of a sum of symmetric elements, front by front, without pivoting.
!>
!> Each panel of pivots is kept as its columns of the inverse of its own step, and then 1/D. So a
!> solve has only products of whole vectors, and none waits for another within a panel.
module factors
   use, intrinsic :: iso_fortran_env, only: int64
   use kinds, only: wp
   use fronts, only: padded, width, at_parent, at_pivot, at_row, at_element
   implicit none (type, external)
   private
   public :: factorize, substitute, element_product

contains

   !> `values` holds the elements' whole matrices, one after the other.
   pure subroutine factorize(n, plan, elements, rows, first, unknown, values, panels)
      integer, intent(in) :: n
      integer, intent(in), contiguous :: plan(:, 0:), elements(0:), rows(0:), first(0:), unknown(0:)
      real(wp), intent(in), contiguous :: values(0:)
      real(wp), intent(out), contiguous :: panels(0:)
      type :: remainder
         integer :: node
         real(wp), allocatable :: lower(:)
      end type remainder
      type(remainder), allocatable :: waiting(:)
      real(wp), allocatable :: front(:), columns(:)
      integer, allocatable :: place(:), local(:)
      integer(int64), allocatable :: start(:)
      integer(int64) :: filled
      integer :: nodes, node, top, m, lead, pivots, i, k, e

      nodes = size(plan, 2) - 1
      lead = padded(maxval(plan(at_row, 1:) - plan(at_row, :nodes - 1)))
      allocate (waiting(0:nodes), front(int(lead, int64)*(lead + 1)), columns(lead*width))
      allocate (place(-1:n - 1), local(lead), start(0:size(first) - 1))
      start(0) = 0
      do e = 1, size(first) - 1
         start(e) = start(e - 1) + (first(e) - first(e - 1))**2
      end do
      place(-1) = 0
      waiting(0)%node = nodes
      top = 0
      filled = 0
      do node = 0, nodes - 1
         m = plan(at_row, node + 1) - plan(at_row, node)
         pivots = plan(at_pivot, node + 1) - plan(at_pivot, node)
         lead = padded(m)
         do i = 1, m
            place(rows(plan(at_row, node) + i - 1)) = i
         end do
         front(:int(lead, int64)*(m + 1)) = 0
         do i = plan(at_element, node), plan(at_element, node + 1) - 1
            e = elements(i)
            call add_element(first(e + 1) - first(e), unknown(first(e):), place, &
                             values(start(e):), lead, m, front)
         end do
         do while (plan(at_parent, waiting(top)%node) == node)
            e = waiting(top)%node
            k = plan(at_row, e + 1) - plan(at_row, e) - (plan(at_pivot, e + 1) - plan(at_pivot, e))
            do i = 1, k
               local(i) = place(rows(plan(at_row, e + 1) - k + i - 1))
            end do
            call add_remainder(k, local, waiting(top)%lower, lead, m, front)
            deallocate (waiting(top)%lower)
            top = top - 1
         end do
         do i = 0, pivots - 1, width
            k = min(width, pivots - i)
            call eliminate(lead, m, i, k, front, columns, panels(filled:), &
                           panels(filled + (lead - i)*k:))
            filled = filled + (lead - i + 1)*k
         end do
         top = top + 1
         waiting(top)%node = node
         allocate (waiting(top)%lower(int(m - pivots, int64)*(m - pivots + 1)/2))
         call take_remainder(lead, m, pivots, front, waiting(top)%lower)
      end do
   end subroutine factorize

   pure subroutine add_element(k, unknown, place, matrix, lead, m, front)
      integer, intent(in) :: k, unknown(k), lead, m
      integer, intent(in), contiguous :: place(-1:)
      real(wp), intent(in) :: matrix(k, k)
      real(wp), intent(inout) :: front(lead, m)
      integer :: i, j, row, column

      do j = 1, k
         column = place(unknown(j))
         if (column == 0) cycle
         do i = 1, k
            row = place(unknown(i))
            if (row > 0) front(row, column) = front(row, column) + matrix(i, j)
         end do
      end do
   end subroutine add_element

   pure subroutine add_remainder(k, local, lower, lead, m, front)
      integer, intent(in) :: k, local(k), lead, m
      real(wp), intent(in), contiguous :: lower(:)
      real(wp), intent(inout) :: front(lead, m)
      integer(int64) :: at
      integer :: i, j

      at = 0
      do j = 1, k
         do i = j, k
            front(local(i), local(j)) = front(local(i), local(j)) + lower(at + i)
         end do
         at = at + (k - j)
      end do
   end subroutine add_remainder

   pure subroutine take_remainder(lead, m, pivots, front, lower)
      integer, intent(in) :: lead, m, pivots
      real(wp), intent(in) :: front(lead, m)
      real(wp), intent(out), contiguous :: lower(:)
      integer(int64) :: at
      integer :: j

      at = 0
      do j = pivots + 1, m
         lower(at + 1:at + m - j + 1) = front(j:m, j)
         at = at + (m - j + 1)
      end do
   end subroutine take_remainder

   !> The k pivots after the first `done`. What lies above the diagonal of the front is never used.
   pure subroutine eliminate(lead, m, done, k, front, l, panel, inverse)
      integer, intent(in) :: lead, m, done, k
      real(wp), intent(inout) :: front(lead, m + 1)
      real(wp), intent(out) :: l(done + 1:lead, width), panel(done + 1:lead, k), inverse(k)
      real(wp) :: d(width), f(width), g(width)
      integer :: i, j, c, at

      d = 0
      l(:, k + 1:) = 0
      do j = 1, k
         at = done + j
         l(:, j) = front(done + 1:, at)
         do c = 1, j - 1
            f(1) = d(c)*l(at, c)
            l(:, j) = l(:, j) - f(1)*l(:, c)
         end do
         d(j) = l(at, j)
         inverse(j) = 1/d(j)
         do i = done + 1, lead
            l(i, j) = merge(inverse(j)*l(i, j), 0.0_wp, i > at)
         end do
      end do
      do j = k, 1, -1
         panel(:, j) = -l(:, j)
         panel(done + 1:done + k, j) = 0
         panel(done + j, j) = 1
         do c = j + 1, k
            panel(:, j) = panel(:, j) - l(done + c, j)*panel(:, c)
         end do
      end do
      do c = done + k + 1, m, 2
         f = d*l(c, :)
         g = d*l(min(c + 1, m), :)
         do i = (c - 1)/width*width + 1, lead
            front(i, c) = front(i, c) - f(1)*l(i, 1) - f(2)*l(i, 2) - f(3)*l(i, 3) - f(4)*l(i, 4) &
                          - f(5)*l(i, 5) - f(6)*l(i, 6) - f(7)*l(i, 7) - f(8)*l(i, 8)
            front(i, c + 1) = front(i, c + 1) - g(1)*l(i, 1) - g(2)*l(i, 2) - g(3)*l(i, 3) &
                              - g(4)*l(i, 4) - g(5)*l(i, 5) - g(6)*l(i, 6) - g(7)*l(i, 7) &
                              - g(8)*l(i, 8)
         end do
      end do
   end subroutine eliminate

   !> The solution for a right side. It is 0 for unknowns of no element.
   pure subroutine substitute(plan, rows, panels, right, x)
      integer, intent(in), contiguous :: plan(:, 0:), rows(0:)
      real(wp), intent(in), contiguous :: panels(0:), right(0:)
      real(wp), intent(out), contiguous :: x(0:)
      real(wp), allocatable :: rest(:)
      integer(int64) :: at
      integer :: node, start, m, k, pivots, done

      allocate (rest, source=right)
      x = 0
      at = 0
      do node = 0, size(plan, 2) - 2
         pivots = plan(at_pivot, node + 1) - plan(at_pivot, node)
         do done = 0, pivots - 1, width
            start = plan(at_row, node) + done
            m = plan(at_row, node + 1) - start
            k = min(width, pivots - done)
            call forward(m, k, rows(start:), panels(at:), panels(at + padded(m)*k:), rest, x)
            at = at + (padded(m) + 1)*k
         end do
      end do
      do node = size(plan, 2) - 2, 0, -1
         pivots = plan(at_pivot, node + 1) - plan(at_pivot, node)
         do done = padded(pivots) - width, 0, -width
            start = plan(at_row, node) + done
            m = plan(at_row, node + 1) - start
            k = min(width, pivots - done)
            at = at - (padded(m) + 1)*k
            call backward(m, k, rows(start:), panels(at:), x)
         end do
      end do
   end subroutine substitute

   pure subroutine forward(m, k, rows, panel, inverse, rest, x)
      integer, intent(in) :: m, k, rows(m)
      real(wp), intent(in) :: panel(width, (m + width - 1)/width, k), inverse(k)
      real(wp), intent(inout), contiguous :: rest(0:), x(0:)
      real(wp) :: own(width), y(width)
      integer :: v, i, j

      do j = 1, k
         own(j) = rest(rows(j))
      end do
      do v = 1, size(panel, 2)
         y = 0
         do j = 1, k
            !GCC$ unroll 1
            do i = 1, width
               y(i) = y(i) + own(j)*panel(i, v, j)
            end do
         end do
         j = (v - 1)*width
         do i = 1, min(width, m - j)
            rest(rows(j + i)) = rest(rows(j + i)) + y(i)
         end do
         if (v > 1) cycle
         do i = 1, k
            x(rows(i)) = inverse(i)*y(i)
         end do
      end do
   end subroutine forward

   pure subroutine backward(m, k, rows, panel, x)
      integer, intent(in) :: m, k, rows(m)
      real(wp), intent(in) :: panel(width, (m + width - 1)/width, k)
      real(wp), intent(inout), contiguous :: x(0:)
      real(wp) :: y(width), sums(width, width)
      integer :: v, i, j

      sums = 0
      do v = 1, size(panel, 2)
         do i = 1, width
            y(i) = x(rows(min((v - 1)*width + i, m)))
         end do
         do j = 1, k
            !GCC$ unroll 1
            do i = 1, width
               sums(i, j) = sums(i, j) + y(i)*panel(i, v, j)
            end do
         end do
      end do
      do j = 1, k
         y(:4) = sums(:4, j) + sums(5:, j)
         x(rows(j)) = (y(1) + y(3)) + (y(2) + y(4))
      end do
   end subroutine backward

   !> The sum of the elements, times x.
   pure subroutine element_product(first, unknown, values, x, y)
      integer, intent(in), contiguous :: first(0:), unknown(0:)
      real(wp), intent(in), contiguous :: values(0:), x(0:)
      real(wp), intent(out), contiguous :: y(0:)
      real(wp) :: total
      integer(int64) :: at
      integer :: e, i, j

      y = 0
      at = 0
      do e = 0, size(first) - 2
         do j = first(e), first(e + 1) - 1
            total = 0
            !GCC$ novector
            do i = first(e), first(e + 1) - 1
               total = total + values(at)*x(unknown(i))
               at = at + 1
            end do
            y(unknown(j)) = y(unknown(j)) + total
         end do
      end do
   end subroutine element_product
end module factors
