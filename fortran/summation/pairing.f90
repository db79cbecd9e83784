!> Decides which cells of sources act on which cells of points through expansions, and to what
!> orders, and which are left to the exact kernels.
module pairing
   use kinds, only: wp
   use harmonics, only: max_order
   use trees, only: at_start, at_stop, at_child
   implicit none (type, external)
   private
   public :: demand, pair_cells, tabulate_binomials

   type :: demand
      integer :: order
      integer :: derivative  !! of the potential: 1 for the field, 2 for its gradient
      real(wp) :: tolerance  !! for each truncation of each pair of cells
      real(wp) :: direct  !! a cell of points is not split to save fewer pairs than this
   end type demand

   real(wp) :: binomial(max_order + 2, max_order + 1) = 0  !! (n + j)!/(n! j!)

contains

   subroutine tabulate_binomials()
      real(wp) :: value
      integer :: n, j

      do j = 1, max_order + 1
         value = 1
         do n = 1, max_order + 2
            value = value*(n + j)/n
            binomial(n, j) = value
         end do
      end do
   end subroutine tabulate_binomials

   !> The least orders p of the multipole and q of the local expansion that meet the demand.
   !> q is 0 if there are none.
   pure subroutine choose_orders(d, source, power, sink, p, q)
      type(demand), intent(in) :: d
      real(wp), intent(in) :: source(4), power(d%order + 1), sink(4)
      integer, intent(out) :: p, q
      real(wp) :: distance, gap, ratio, allowed, lost, term(max_order + 2), rise(0:max_order + 2)
      integer :: n, top, g, low, middle

      p = 0
      q = 0
      top = d%order + 1
      g = d%derivative
      distance = sqrt(sum((source(:3) - sink(:3))**2))
      if (0.85_wp*distance <= source(4) + sink(4)) return

      ! The degrees above p, at the nearest place in the sphere of the points.
      gap = distance - sink(4)
      ratio = source(4)/gap
      allowed = d%tolerance*gap*merge(gap, gap*gap, g == 1)
      call set_powers(ratio, top, rise)
      lost = power(top)*rise(top)*merge(top, top*top, g == 1)/(1 - ratio)
      if (lost > allowed) return
      do p = d%order, 2, -1
         lost = lost + power(p)*rise(p)*merge(p + 1, (p + 1)*(p + 2), g == 1)
         if (lost > allowed) exit
      end do

      ! Degree q + 1 of the local expansion, to which all those of the source add, and its sequel.
      call set_powers(source(4)/distance, top, rise)
      term(:top) = power*rise(1:top)
      allowed = d%tolerance*distance*merge(distance, distance**2, g == 1) &
                *(1 - sink(4)/(distance - source(4)))
      call set_powers(sink(4)/distance, top, rise)
      low = g - 1
      q = top
      middle = d%order
      do while (q - low > 1)
         n = middle + 1
         lost = sum(term(:top)*binomial(:top, n))*rise(n - g)*merge(n, n*middle, g == 1)
         if (lost > allowed) then
            low = middle
         else
            q = middle
         end if
         middle = (low + q)/2
      end do
      if (q == top) q = 0
   end subroutine choose_orders

   pure subroutine set_powers(x, top, rise)
      real(wp), intent(in) :: x
      integer, intent(in) :: top
      real(wp), intent(out) :: rise(0:max_order + 2)
      integer :: n

      rise(:3) = [1.0_wp, x, x*x, x*x*x]
      do n = 4, top
         rise(n) = rise(n - 4)*rise(2)**2
      end do
   end subroutine set_powers

   !> Walks down the tree of the points. Each cell settles what it can of its parent's open
   !> sources, and hands the rest to its children or, if that would save little, to the kernels.
   !> Where a count exceeds the size of its array, that is cut short.
   pure subroutine pair_cells(d, source_links, sources, powers, links, sinks, visits, far, near, &
                              counts)
      type(demand), intent(in) :: d
      integer, intent(in), contiguous :: source_links(:, 0:), links(:, 0:)
      real(wp), intent(in), contiguous :: sources(:, 0:), powers(:, 0:), sinks(:, 0:)
      !> The cell, its parent's visit, and its first entry in `near` or -1 if it is split.
      integer, intent(out) :: visits(:, 0:)
      integer, intent(out) :: far(:, :)  !! the source, the visit, p and q
      integer, intent(out) :: near(:, :)  !! ranges of items
      integer, intent(out) :: counts(3)  !! of visits, far and near
      integer, allocatable :: queue(:), ends(:), stack(:)
      integer :: visit, cell, points, length, start, stop, pass, i, depth, s, child, p, q
      integer :: first, last  !! of the latest range in `near`
      real(wp) :: items, smallest

      allocate (queue(4096), stack(256), ends(-2:size(links, 2)))
      queue(1) = 0
      ends(-2:-1) = [0, 1]
      length = 1
      visits(:, 0) = [0, -1, -1]
      counts = [1, 0, 0]
      visit = 0
      do while (visit < counts(1))
         cell = visits(1, visit)
         points = links(at_stop, cell) - links(at_start, cell)
         start = ends(visits(2, visit) - 1)
         stop = ends(visits(2, visit))
         first = -1
         last = -1
         do pass = 1, 2
            items = 0
            smallest = huge(1.0_wp)
            do i = start + 1, stop
               depth = 1
               stack(1) = queue(i)
               do while (depth > 0)
                  s = stack(depth)
                  depth = depth - 1
                  child = source_links(at_child, s)
                  q = 0
                  ! In the second pass, a source from the queue has failed already.
                  if (pass == 1 .or. s /= queue(i)) then
                     call choose_orders(d, sources(:, s), powers(:, s), sinks(:, cell), p, q)
                  end if
                  if (q > 0) then
                     counts(2) = counts(2) + 1
                     if (counts(2) <= size(far, 2)) far(:, counts(2)) = [s, visit, p, q]
                  else if (child > 0 .and. (pass == 2 .or. sources(4, s) > sinks(4, cell))) then
                     call push(stack, depth, child + 1)
                     call push(stack, depth, child)
                  else if (pass == 1) then
                     call push(queue, length, s)
                     items = items + source_links(at_stop, s) - source_links(at_start, s)
                     smallest = min(smallest, sources(4, s))
                  else
                     if (source_links(at_start, s) /= last) then
                        counts(3) = counts(3) + 1
                        first = source_links(at_start, s)
                     end if
                     last = source_links(at_stop, s)
                     if (counts(3) <= size(near, 2)) near(:, counts(3)) = [first, last]
                  end if
               end do
            end do
            if (pass == 2) then
               length = start
            else if (points*items > d%direct .and. 4*sinks(4, cell) > smallest) then
               child = links(at_child, cell)
               visits(:, counts(1)) = [child, visit, -1]
               visits(:, counts(1) + 1) = [child + 1, visit, -1]
               counts(1) = counts(1) + 2
               exit
            else
               visits(3, visit) = counts(3)
               start = ends(visit - 1)
               stop = length
            end if
         end do
         ends(visit) = length
         visit = visit + 1
      end do
   end subroutine pair_cells

   pure subroutine push(list, length, value)
      integer, allocatable, intent(inout) :: list(:)
      integer, intent(inout) :: length
      integer, intent(in) :: value
      integer, allocatable :: longer(:)

      if (length == size(list)) then
         allocate (longer(2*length))
         longer(:length) = list
         call move_alloc(longer, list)
      end if
      length = length + 1
      list(length) = value
   end subroutine push
end module pairing
