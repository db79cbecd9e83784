!> Sorts the lanes of a batch by the treatment they need, so that each group fills whole vectors.
module grouping
   use pairs, only: batch, padded
   implicit none (type, external)
   private
   public :: lane_groups, group_lanes, next_group, pad_lanes, max_key

   integer, parameter :: max_key = 4095

   !> Usage: call group_lanes, then `do while (next_group(groups))`.
   type :: lane_groups
      integer :: key  !! of the current group
      integer :: count  !! its lanes
      integer :: n  !! the same, padded with repeats of the last one
      integer :: lane(batch)  !! their numbers
      integer, private :: order(batch), last(-1:max_key), highest
   end type lane_groups

contains

   !> Counting sort. Lanes with key 0 belong to no group.
   pure subroutine group_lanes(n, key, groups)
      integer, intent(in) :: n
      integer, intent(in) :: key(n)  !! from 0 to max_key
      type(lane_groups), intent(out) :: groups
      integer :: i, k, lowest, total, here

      lowest = minval(key)
      groups%highest = maxval(key)
      groups%key = max(lowest, 1) - 1
      if (groups%highest == 0) return
      groups%last(lowest - 1:groups%highest) = 0
      if (lowest == groups%highest) then
         groups%last(lowest) = n
         do i = 1, n
            groups%order(i) = i
         end do
         return
      end if
      do i = 1, n
         groups%last(key(i)) = groups%last(key(i)) + 1
      end do
      total = 0
      do k = lowest, groups%highest
         here = groups%last(k)
         groups%last(k) = total
         total = total + here
      end do
      do i = 1, n
         groups%last(key(i)) = groups%last(key(i)) + 1
         groups%order(groups%last(key(i))) = i
      end do
   end subroutine group_lanes

   !> Moves on to the next group, if there is one.
   logical function next_group(groups)
      type(lane_groups), intent(inout) :: groups

      next_group = .false.
      do while (groups%key < groups%highest .and. .not. next_group)
         groups%key = groups%key + 1
         groups%count = groups%last(groups%key) - groups%last(groups%key - 1)
         next_group = groups%count > 0
      end do
      if (.not. next_group) return
      groups%lane(:groups%count) = groups%order(groups%last(groups%key - 1) + 1:groups%last(groups%key))
      call pad_lanes(groups%count, groups%lane, groups%n)
   end function next_group

   !> Repeats the last of `count` lane numbers up to a whole number of vectors.
   pure subroutine pad_lanes(count, lane, n)
      integer, intent(in) :: count
      integer, intent(inout) :: lane(batch)
      integer, intent(out) :: n

      n = padded(count)
      lane(count + 1:n) = lane(count)
   end subroutine pad_lanes
end module grouping
