!> Sorts the lanes of a batch by the treatment they need, so that each group fills whole vectors.
module grouping
   use, intrinsic :: iso_fortran_env, only: int16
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
      integer, private :: sorted(batch)  !! all lanes, by key
      integer, private :: keys(batch), last(0:batch)  !! each group's key, and its end in `sorted`
      integer, private :: current, total
   end type lane_groups

contains

   !> Lanes with key 0 belong to no group.
   pure subroutine group_lanes(n, key, groups)
      integer, intent(in) :: n
      integer, intent(in) :: key(n)  !! from 0 to max_key
      type(lane_groups), intent(out) :: groups
      integer(int16) :: tally(0:max_key)
      integer :: chosen(batch + 1), i, k, m, lowest, highest, filled

      groups%current = 0
      groups%total = 0
      groups%last(0) = 0
      lowest = minval(key)
      highest = maxval(key)
      if (highest == 0) return
      if (lowest == highest) then
         groups%total = 1
         groups%keys(1) = highest
         groups%last(1) = n
         groups%sorted(:n) = [(i, i=1, n)]
         return
      end if
      tally(lowest:highest) = 0
      m = 0
      do i = 1, n
         chosen(m + 1) = i
         m = m + min(key(i), 1)
      end do
      do i = 1, m
         tally(key(chosen(i))) = tally(key(chosen(i))) + 1_int16
      end do
      ! Each tally turns into the number of lanes before its group.
      filled = 0
      do k = max(lowest, 1), highest
         if (tally(k) == 0) cycle
         groups%total = groups%total + 1
         groups%keys(groups%total) = k
         groups%last(groups%total) = filled + tally(k)
         tally(k) = int(filled, int16)
         filled = groups%last(groups%total)
      end do
      do i = 1, m
         k = key(chosen(i))
         tally(k) = tally(k) + 1_int16
         groups%sorted(tally(k)) = chosen(i)
      end do
   end subroutine group_lanes

   !> Moves on to the next group, if there is one.
   logical function next_group(groups)
      type(lane_groups), intent(inout) :: groups
      integer :: before

      next_group = groups%current < groups%total
      if (.not. next_group) return
      before = groups%last(groups%current)
      groups%current = groups%current + 1
      groups%key = groups%keys(groups%current)
      groups%count = groups%last(groups%current) - before
      groups%lane(:groups%count) = groups%sorted(before + 1:before + groups%count)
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
