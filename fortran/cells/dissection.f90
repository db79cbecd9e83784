!> Halves a mesh again and again, across as few faces as it can. Everything counts from 0.
module dissection
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: dissect, key_count

   integer, parameter :: key_count = 6  !! the coordinates of a cell along which a cut is tried
   integer, parameter :: leaf_cells = 4

contains

   !> A binary tree in which each node comes after its descendants, and the root is its own parent.
   pure subroutine dissect(cells, keys, first, neighbour, nodes, parent, leaf)
      integer, intent(in) :: cells
      real(wp), intent(in) :: keys(key_count, 0:cells - 1)  !! values within 1e-6 count as equal
      integer, intent(in) :: first(0:cells)  !! of each cell's sides
      integer, intent(in) :: neighbour(0:)  !! the cell beyond each side, or -1
      integer, intent(out) :: nodes, parent(0:2*cells - 1), leaf(0:cells - 1)
      integer, allocatable :: list(:), upper(:), waiting(:, :)
      integer :: top, low, high, middle, i

      allocate (list(0:cells - 1), upper(0:cells - 1), waiting(3, cells))
      do i = 0, cells - 1
         list(i) = i
      end do
      nodes = 0
      top = 1
      waiting(:, 1) = [0, cells - 1, 0]
      do while (top > 0)
         low = waiting(1, top)
         high = waiting(2, top)
         parent(nodes) = waiting(3, top)
         top = top - 1
         do i = low, high
            leaf(list(i)) = nodes
         end do
         if (high - low >= leaf_cells) then
            call halve(list(low:high), upper, middle)
            waiting(:, top + 1) = [low, low + middle - 1, nodes]
            waiting(:, top + 2) = [low + middle, high, nodes]
            top = top + 2
         end if
         nodes = nodes + 1
      end do
      do i = 0, (nodes - 1)/2
         middle = parent(i)
         parent(i) = parent(nodes - 1 - i)
         parent(nodes - 1 - i) = middle
      end do
      parent(:nodes - 1) = nodes - 1 - parent(:nodes - 1)
      leaf = nodes - 1 - leaf

   contains

      !> Moves the `lower` cells of one half to the front.
      pure subroutine halve(own, upper, lower)
         integer, intent(inout) :: own(:)
         integer, intent(inout) :: upper(0:)  !! a bit for each key: whether it is above the mean
         integer, intent(out) :: lower
         integer, parameter :: bits(key_count) = [1, 2, 4, 8, 16, 32]
         real(wp) :: mean(key_count)
         integer :: above(key_count), cut(key_count), high(key_count), j, side, cell, best

         mean = 0
         do j = 1, size(own)
            mean = mean + keys(:, own(j))
         end do
         mean = mean/size(own) + 1.0e-6_wp
         above = 0
         do j = 1, size(own)
            high = merge(1, 0, keys(:, own(j)) > mean)
            upper(own(j)) = sum(high*bits)
            above = above + high
         end do
         cut = 0
         do j = 1, size(own)
            do side = first(own(j)), first(own(j) + 1) - 1
               cell = neighbour(side)
               if (cell < own(j)) cycle
               if (leaf(cell) /= nodes) cycle
               cut = cut + min(iand(ieor(upper(cell), upper(own(j))), bits), 1)
            end do
         end do
         best = minloc((cut + 1)/(real(above, wp)*(size(own) - above) + 1.0e-9_wp), 1)
         lower = 0
         do j = 1, size(own)
            cell = own(j)
            if (iand(upper(cell), bits(best)) /= 0) cycle
            lower = lower + 1
            own(j) = own(lower)
            own(lower) = cell
         end do
         if (lower == 0 .or. lower == size(own)) lower = size(own)/2
      end subroutine halve
   end subroutine dissect
end module dissection
