!> Reals with more digits, for the rare sums that cancel too much for the working kind.
module wide_kinds
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: extended, quadruple

   !> Where a processor lacks one of these, the next smaller kind stands in.
   integer, parameter :: extended = max(wp, selected_real_kind(18))
   integer, parameter :: quadruple = max(extended, selected_real_kind(33))
end module wide_kinds
