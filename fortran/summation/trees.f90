!> Binary trees of spheres, numbered from 0 and level by level.
module trees
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: build_tree, weigh_cells, at_start, at_stop, at_child, at_parent

   !> A cell holds the items from start to before stop. Its second child follows the first,
   !> which is 0 for a leaf.
   integer, parameter :: at_start = 1, at_stop = 2, at_child = 3, at_parent = 4

contains

   !> Halves each cell's longest side until it has at most `leaf` items.
   pure subroutine build_tree(n, leaf, items, order, links, spheres, cells)
      integer, intent(in) :: n, leaf
      real(wp), intent(inout) :: items(4, 0:n - 1)  !! centres and radii; sorted into the cells
      integer, intent(out) :: order(0:n - 1)  !! where each item was
      integer, intent(out) :: links(4, 0:2*n - 1)
      real(wp), intent(out) :: spheres(4, 0:2*n - 1)
      integer, intent(out) :: cells
      real(wp) :: low(4), high(4), outer_low(3), outer_high(3), centre(3), radius, cut
      integer :: cell, start, stop, middle, i, axis

      do i = 0, n - 1
         order(i) = i
      end do
      links(:, 0) = [0, n, 0, 0]
      cells = 1
      cell = 0
      do while (cell < cells)
         start = links(at_start, cell)
         stop = links(at_stop, cell)
         low = items(:, start)
         high = low
         outer_low = low(:3)
         outer_high = low(:3)
         do i = start, stop - 1
            low = min(low, items(:, i))
            high = max(high, items(:, i))
            outer_low = min(outer_low, items(:3, i) - items(4, i))
            outer_high = max(outer_high, items(:3, i) + items(4, i))
         end do
         centre = (outer_low + outer_high)/2
         radius = 0
         do i = start, stop - 1
            radius = max(radius, sqrt(sum((items(:3, i) - centre)**2)) + items(4, i))
         end do
         spheres(:, cell) = [centre, radius]
         axis = maxloc(high(:3) - low(:3), dim=1)
         ! A few large items would keep the cells of all the small ones from shrinking.
         if (high(4) > max(4*low(4), (high(axis) - low(axis))/4)) axis = 4
         if (stop - start > leaf .or. axis == 4) then
            cut = merge(high(4)/3, (low(axis) + high(axis))/2, axis == 4)
            call partition(items(:, start:stop - 1), order(start:stop - 1), axis, cut, middle)
            if (middle == 0 .or. middle == stop - start) middle = (stop - start)/2
            links(at_child, cell) = cells
            links(:, cells) = [start, start + middle, 0, cell]
            links(:, cells + 1) = [start + middle, stop, 0, cell]
            cells = cells + 2
         end if
         cell = cell + 1
      end do
   end subroutine build_tree

   pure subroutine partition(items, order, axis, cut, below)
      real(wp), intent(inout) :: items(:, :)
      integer, intent(inout) :: order(:)
      integer, intent(in) :: axis
      real(wp), intent(in) :: cut
      integer, intent(out) :: below  !! how many items, now the first ones, are below the cut
      real(wp) :: item(4)
      integer :: i, place

      below = 0
      do i = 1, size(order)
         if (items(axis, i) >= cut) cycle
         below = below + 1
         item = items(:4, i)
         items(:4, i) = items(:4, below)
         items(:4, below) = item
         place = order(i)
         order(i) = order(below)
         order(below) = place
      end do
   end subroutine partition

   !> The norm of each degree of each cell's expansion, and last an estimate for all higher ones.
   pure subroutine weigh_cells(order, links, spheres, expansions, items, strengths, powers)
      integer, intent(in) :: order, links(:, :)
      real(wp), intent(in), contiguous :: spheres(:, :), expansions(0:, :), items(:, 0:)
      real(wp), intent(in) :: strengths(0:)  !! of the items: |M| V/(4 pi)
      real(wp), intent(out) :: powers(:, :)  !! degrees 1 to order + 1
      real(wp) :: bound, reach
      integer :: cell, n, i

      do cell = 1, size(links, 2)
         do n = 1, order
            powers(n, cell) = sqrt(sum(expansions(n*n:n*n + 2*n, cell)**2))
         end do
         ! Symmetry can empty all the degrees at hand, as it does outside a Halbach ring.
         bound = 0
         do i = links(at_start, cell), links(at_stop, cell) - 1
            reach = sqrt(sum((items(:3, i) - spheres(:3, cell))**2)) + items(4, i)/2
            bound = bound + strengths(i)*(reach/spheres(4, cell))**order
         end do
         powers(order + 1, cell) = max(maxval(powers(order - 2:order, cell)), &
                                       bound*order/(4*spheres(4, cell)))
      end do
   end subroutine weigh_cells
end module trees
