!> Wynn's epsilon algorithm: the limit of a sequence whose error is a sum of geometric terms.
!>
!> Only the even columns of the epsilon table estimate the limit. Wynn's cross rule links an entry
!> C of them to its four neighbours, so the odd columns are never formed:
!>
!>    1/(E - C) = 1/(N - C) + 1/(S - C) - 1/(W - C)
!>
!> Each term adds one ascending diagonal, which needs the two before it.
module wynn_epsilon
   use kinds, only: wp, eps
   implicit none (type, external)
   private
   public :: epsilon_table, append, extrapolate

   integer, parameter :: max_terms = 49  !< older terms are forgotten
   integer, parameter :: max_column = (max_terms - 1)/2
   integer, parameter :: remembered = 3  !< earlier limits that the error estimate compares with

   type :: epsilon_table
      integer :: terms = 0   !< how many of the latest terms the table rests on
      integer :: limits = 0  !< how many limits it has given
      real(wp) :: diagonal(0:max_column, 0:2) = 0  !< (column, age); column 0 is the sequence
      real(wp) :: recent(remembered) = 0
   end type epsilon_table

contains

   !> Start a new diagonal with the next term of the sequence.
   pure subroutine append(table, term)
      type(epsilon_table), intent(inout) :: table
      real(wp), intent(in) :: term

      table%diagonal = eoshift(table%diagonal, -1, dim=2)
      table%diagonal(0, 0) = term
      table%terms = min(table%terms + 1, max_terms)
   end subroutine append

   !> Complete the newest diagonal and give its most settled entry.
   pure subroutine extrapolate(table, limit, error)
      type(epsilon_table), intent(inout) :: table
      real(wp), intent(out) :: limit
      real(wp), intent(out) :: error  !< huge until there are enough limits to compare
      real(wp) :: north, centre, south, west, east, reciprocal, unrest, least_unrest
      integer :: k

      limit = table%diagonal(0, 0)
      least_unrest = huge(limit)
      west = huge(west)  ! the column before the sequence is infinite
      do k = 0, (table%terms - 1)/2 - 1
         south = table%diagonal(k, 0)
         centre = table%diagonal(k, 1)
         north = table%diagonal(k, 2)
         unrest = abs(south - centre) + abs(centre - north)
         if (same(south, centre) .and. same(centre, north)) then
            limit = south
            error = max(unrest, 5*eps*abs(limit))
            table%diagonal(k + 1:, 0) = south
            return
         end if

         reciprocal = 0
         if (.not. any(same([south, north, west], centre))) then
            reciprocal = 1/(south - centre) + 1/(north - centre)
            if (k > 0) reciprocal = reciprocal - 1/(west - centre)
         end if
         if (.not. abs(reciprocal*centre) > 1.0e-4_wp) then
            ! The next entry would be noise or a wild jump: keep only the columns so far.
            table%terms = 2*k + 1
            exit
         end if

         east = centre + 1/reciprocal
         table%diagonal(k + 1, 0) = east
         unrest = unrest + abs(east - south)
         if (unrest <= least_unrest) then
            least_unrest = unrest
            limit = east
         end if
         west = north
      end do

      error = huge(error)
      if (table%limits >= remembered) error = max(sum(abs(limit - table%recent)), 5*eps*abs(limit))
      table%recent = eoshift(table%recent, 1, limit)
      table%limits = table%limits + 1
   end subroutine extrapolate

   !> Whether two numbers differ by rounding only.
   elemental logical function same(a, b)
      real(wp), intent(in) :: a, b

      same = abs(a - b) <= eps*max(abs(a), abs(b))
   end function same

end module wynn_epsilon
