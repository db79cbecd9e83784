!> The subintervals of the range, ranked by their error, in the caller's work arrays.
module partitions
   use kinds, only: wp, eps
   use gauss_kronrod, only: panel
   implicit none (type, external)
   private
   public :: partition, add, replace, width, worst_wider_than, too_narrow

   type :: partition
      integer :: n = 0  !< subintervals in use
      real(wp), pointer :: lower(:) => null(), upper(:) => null()
      real(wp), pointer :: integral(:) => null(), error(:) => null()
      integer, pointer :: ranking(:) => null()  !< their indices, largest error first
   end type partition

contains

   !> Record one more subinterval.
   subroutine add(parts, ends, found)
      type(partition), intent(inout) :: parts
      real(wp), intent(in) :: ends(2)
      type(panel), intent(in) :: found

      parts%n = parts%n + 1
      call store(parts, parts%n, ends, found, reach(parts, parts%n))
   end subroutine add

   !> Overwrite subinterval i with one of its halves; `add` takes the other.
   subroutine replace(parts, i, ends, found)
      type(partition), intent(inout) :: parts
      integer, intent(in) :: i
      real(wp), intent(in) :: ends(2)
      type(panel), intent(in) :: found
      integer :: place

      place = findloc(parts%ranking(:parts%n), i, dim=1)
      parts%ranking(place:parts%n - 1) = parts%ranking(place + 1:parts%n)
      call store(parts, i, ends, found, reach(parts, parts%n + 1) - 1)
   end subroutine replace

   !> Fill slot i and insert it in the ranking, which holds the n - 1 others.
   subroutine store(parts, i, ends, found, lowest)
      type(partition), intent(inout) :: parts
      integer, intent(in) :: i
      real(wp), intent(in) :: ends(2)
      type(panel), intent(in) :: found
      integer, intent(in) :: lowest  !< the lowest place to give it, whatever its error
      integer :: place

      parts%lower(i) = ends(1)
      parts%upper(i) = ends(2)
      parts%integral(i) = found%integral
      parts%error(i) = found%error
      do place = parts%n, 2, -1
         if (place <= lowest .and. parts%error(parts%ranking(place - 1)) > found%error) exit
         parts%ranking(place) = parts%ranking(place - 1)
      end do
      parts%ranking(place) = i
   end subroutine store

   !> How many places of the ranking matter with n subintervals: those further down cannot get
   !> their turn before the storage runs out. The two newest always count among them.
   pure integer function reach(parts, n)
      type(partition), intent(in) :: parts
      integer, intent(in) :: n

      reach = min(n, size(parts%ranking) - n + 3)
   end function reach

   pure real(wp) function width(parts, i)
      type(partition), intent(in) :: parts
      integer, intent(in) :: i

      width = abs(parts%upper(i) - parts%lower(i))
   end function width

   !> The subinterval of largest error among the wide ones within reach, or 0 if there is none.
   pure integer function worst_wider_than(parts, threshold) result(i)
      type(partition), intent(in) :: parts
      real(wp), intent(in) :: threshold
      integer :: place

      do place = 1, reach(parts, parts%n)
         i = parts%ranking(place)
         if (width(parts, i) > threshold) return
      end do
      i = 0
   end function worst_wider_than

   !> Whether an interval is down to a few hundred representable numbers.
   pure logical function too_narrow(a, b)
      real(wp), intent(in) :: a, b

      too_narrow = max(abs(a), abs(b)) <= (1 + 100*eps)*(abs((a + b)/2) + 1000*tiny(a))
   end function too_narrow

end module partitions
