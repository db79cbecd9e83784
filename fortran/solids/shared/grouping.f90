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
      integer, private :: first(0:max_key), next(batch)  !! a linked list of lanes for each key
      integer, private :: highest
   end type lane_groups

contains

   !> Lanes with key 0 belong to no group.
   pure subroutine group_lanes(n, key, groups)
      integer, intent(in) :: n
      integer, intent(in) :: key(n)  !! from 0 to max_key
      type(lane_groups), intent(out) :: groups
      integer :: i, lowest

      lowest = minval(key)
      groups%highest = maxval(key)
      groups%key = max(lowest, 1) - 1
      if (groups%highest == 0) return
      groups%first(lowest:groups%highest) = 0
      do i = n, 1, -1
         groups%next(i) = groups%first(key(i))
         groups%first(key(i)) = i
      end do
   end subroutine group_lanes

   !> Moves on to the next group, if there is one.
   logical function next_group(groups)
      type(lane_groups), intent(inout) :: groups
      integer :: lane, count

      lane = 0
      do while (groups%key < groups%highest .and. lane == 0)
         groups%key = groups%key + 1
         lane = groups%first(groups%key)
      end do
      next_group = lane > 0
      if (.not. next_group) return
      count = 0
      do while (lane > 0)
         count = count + 1
         groups%lane(count) = lane
         lane = groups%next(lane)
      end do
      groups%count = count
      call pad_lanes(count, groups%lane, groups%n)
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
