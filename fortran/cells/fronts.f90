!> Plans the elimination of a sum of small dense matrices, the elements, along a tree.
!>
!> Each element belongs to a leaf. An unknown is a pivot of the lowest node that has all its
!> elements below it, and a row of each node on the way there. Everything counts from 0.
module fronts
   use, intrinsic :: iso_fortran_env, only: int64
   implicit none (type, external)
   private
   public :: plan_fronts, padded, width, at_parent, at_pivot, at_row, at_element

   integer, parameter :: width = 8  !! pivots in a panel, and the multiple that rows are padded to
   !> Columns of a plan: each node's parent, and its first pivot, row and element.
   integer, parameter :: at_parent = 1, at_pivot = 2, at_row = 3, at_element = 4

contains

   elemental integer function padded(n)
      integer, intent(in) :: n

      padded = (n + width - 1)/width*width
   end function padded

   !> Lists the positions in `label` by their label, leaving out negative ones.
   pure subroutine sort_by(label, first, list)
      integer, intent(in) :: label(0:)
      integer, intent(out) :: first(0:), list(0:)
      integer :: i

      first = 0
      do i = 0, size(label) - 1
         if (label(i) >= 0) first(label(i)) = first(label(i)) + 1
      end do
      do i = 1, size(first) - 1
         first(i) = first(i) + first(i - 1)
      end do
      do i = size(label) - 1, 0, -1
         if (label(i) < 0) cycle
         first(label(i)) = first(label(i)) - 1
         list(first(label(i))) = i
      end do
   end subroutine sort_by

   !> `rows` is set only if it is long enough for all that `plan` counts.
   pure subroutine plan_fronts(n, parent, leaf, first, unknown, plan, elements, rows, entries)
      integer, intent(in) :: n, parent(0:), leaf(0:)
      integer, intent(in) :: first(0:), unknown(0:)  !! the elements' unknowns; -1 is left out
      integer, intent(out) :: plan(4, 0:size(parent))
      integer, intent(out) :: elements(0:)  !! by leaf
      integer, intent(out) :: rows(0:)  !! each node's unknowns, in the order of their elimination
      integer(int64), intent(out) :: entries  !! of the factors
      integer, allocatable :: uses(:), used(:), source(:), home(:), order(:), filled(:)
      integer :: nodes, e, i, k, node

      nodes = size(parent)
      allocate (uses(0:n), used(0:size(unknown) - 1), source(0:size(unknown) - 1))
      allocate (home(0:n - 1), order(0:n - 1), filled(0:nodes - 1))
      plan(at_parent, :nodes - 1) = parent
      plan(at_parent, nodes) = nodes
      call sort_by(leaf, plan(at_element, :), elements)
      call sort_by(unknown, uses, used)
      do e = 0, size(leaf) - 1
         source(first(e):first(e + 1) - 1) = leaf(e)
      end do
      do i = 0, n - 1
         home(i) = -1
         if (uses(i) == uses(i + 1)) cycle
         home(i) = minval(source(used(uses(i):uses(i + 1) - 1)))
         k = maxval(source(used(uses(i):uses(i + 1) - 1)))
         do while (home(i) < k)
            home(i) = parent(home(i))
         end do
      end do
      call sort_by(home, plan(at_pivot, :), order)

      filled = 0
      call climb(.false., filled, rows)
      plan(at_row, 0) = 0
      entries = 0
      do node = 0, nodes - 1
         plan(at_row, node + 1) = plan(at_row, node) + filled(node)
         do k = 0, plan(at_pivot, node + 1) - plan(at_pivot, node) - 1
            entries = entries + (padded(filled(node)) - k/width*width + 1)
         end do
      end do
      filled = plan(at_row, :nodes - 1)
      if (plan(at_row, nodes) <= size(rows)) call climb(.true., filled, rows)

   contains

      !> Takes each unknown from its elements up to its home.
      pure subroutine climb(write, filled, rows)
         logical, intent(in) :: write
         integer, intent(inout) :: filled(0:), rows(0:)
         integer, allocatable :: last(:)
         integer :: rank, own, j, at

         allocate (last(0:nodes - 1), source=-1)
         do rank = 0, plan(at_pivot, nodes) - 1
            own = order(rank)
            do j = uses(own), uses(own + 1) - 1
               at = source(used(j))
               do while (last(at) /= own)
                  last(at) = own
                  if (write) rows(filled(at)) = own
                  filled(at) = filled(at) + 1
                  if (at /= home(own)) at = parent(at)
               end do
            end do
         end do
      end subroutine climb
   end subroutine plan_fronts
end module fronts
